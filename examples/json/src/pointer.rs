//! JSON Pointers, as in RFC 6901.

use crate::document::{Node, Shape};
use bash_builtins::Result;
use std::str::FromStr;

/// A well-formed pointer. The default is the whole document.
#[derive(Clone, Default)]
pub struct Pointer(String);

impl FromStr for Pointer {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Pointer, &'static str> {
        if !text.is_empty() && !text.starts_with('/') {
            return Err("a JSON Pointer is empty or starts with /");
        }
        if !text
            .split('~')
            .skip(1)
            .all(|rest| rest.starts_with(['0', '1']))
        {
            return Err("in a JSON Pointer, ~ is written ~0, and / is written ~1");
        }
        Ok(Pointer(text.into()))
    }
}

impl Pointer {
    pub fn follow<'a>(&self, mut node: Node<'a>) -> Result<Node<'a>> {
        let mut followed: usize = 0;
        for token in self.0.split('/').skip(1) {
            followed += 1 + token.len();
            let missing = |reason: String| node.error(format!("{}: {reason}", &self.0[..followed]));
            node = match node.shape() {
                Shape::Object => {
                    let wanted: String = token.replace("~1", "/").replace("~0", "~");
                    let found = node
                        .members()
                        .filter(|(key, _)| key.text().is_ok_and(|key| key == wanted));
                    // Of a repeated key the last counts, as in `json load`.
                    found.last().ok_or_else(|| missing("no such key".into()))?.1
                }
                Shape::Array => {
                    let found = index(token).and_then(|index| node.children().nth(index));
                    found.ok_or_else(|| {
                        let length: usize = node.children().count();
                        missing(format!("no such index in an array of length {length}"))
                    })?
                }
                Shape::Scalar(kind) => return Err(missing(format!("no such key in {kind}"))),
            };
        }
        Ok(node)
    }
}

/// An index has neither a sign nor a leading zero.
fn index(token: &str) -> Option<usize> {
    match token.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] => token.parse().ok(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::{Pointer, index};
    use crate::document::Input;

    #[test]
    fn an_escape_is_undone_only_once() {
        let input = Input {
            name: "in",
            text: r#"{"~1": 1, "/": 2}"#,
        };
        let pointer: Pointer = "/~01".parse().unwrap();
        let found = pointer
            .follow(input.only_document("this").unwrap())
            .unwrap();
        assert_eq!(found.text().unwrap(), "1");
    }

    #[test]
    fn a_pointer_starts_with_a_slash_and_has_two_escapes() {
        for text in ["", "/", "//", "/~0~1", "/~01", "/é"] {
            assert!(text.parse::<Pointer>().is_ok(), "{text}");
        }
        for text in ["a", "#/a", "~0", "/~", "/~2", "/~~0", "/~/0"] {
            assert!(text.parse::<Pointer>().is_err(), "{text}");
        }
    }

    #[test]
    fn an_index_is_plain_digits() {
        assert_eq!(["0", "10"].map(index), [Some(0), Some(10)]);
        for token in ["", "-", "-1", "+1", "01", "1 ", "99999999999999999999"] {
            assert_eq!(index(token), None, "{token}");
        }
    }
}
