//! Walks JSON that is known to be well-formed.

use std::iter;

/// The bytes that are no part of a string, with their offsets.
pub fn outside_strings(json: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut bytes = json.bytes().enumerate();
    iter::from_fn(move || {
        loop {
            match bytes.next()? {
                (_, b'"') => {}
                outside => return Some(outside),
            }
            loop {
                match bytes.next()?.1 {
                    b'"' => break,
                    b'\\' => _ = bytes.next(),
                    _ => {}
                }
            }
        }
    })
}

/// An array or an object, without spaces and with only the escapes that it needs.
pub fn compact(json: &str) -> String {
    let mut compact: String = String::with_capacity(json.len());
    let mut next: usize = 0;
    for (offset, byte) in outside_strings(json) {
        if offset > next {
            push_string(&mut compact, &json[next..offset]);
        }
        if !byte.is_ascii_whitespace() {
            compact.push(byte.into());
        }
        next = offset + 1;
    }
    compact
}

fn push_string(compact: &mut String, quoted: &str) {
    let rewrite = || serde_json::to_string(&serde_json::from_str::<String>(quoted).ok()?).ok();
    // Half of a surrogate pair cannot be decoded, and stays as it is written.
    let rewritten: Option<String> = quoted.contains('\\').then(rewrite).flatten();
    compact.push_str(rewritten.as_deref().unwrap_or(quoted));
}

#[cfg(test)]
mod tests {
    use super::{compact, outside_strings};

    #[test]
    fn a_string_ends_at_the_first_quote_that_is_not_escaped() {
        let found: Vec<_> = outside_strings(r#"["\",","\\",""]"#).collect();
        assert_eq!(found, [(0, b'['), (6, b','), (11, b','), (14, b']')]);
    }

    #[test]
    fn what_serde_json_would_change_or_refuse_stays() {
        for (json, expected) in [
            (
                r#"{ "b": 1.0, "a": 1e999, "b": -0 }"#,
                r#"{"b":1.0,"a":1e999,"b":-0}"#,
            ),
            (
                r#"[ "\u0041\ud800", "\u0041\/" ]"#,
                r#"["\u0041\ud800","A/"]"#,
            ),
        ] {
            assert_eq!(compact(json), expected);
        }
    }
}
