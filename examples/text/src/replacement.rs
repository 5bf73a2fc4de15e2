//! The WITH of `text replace`.
//!
//! The crate regex has such a syntax too. But it takes `$1_old` for a group named `1_old`,
//! and silently puts nothing in place of a group that does not exist.

use bash_builtins::{Error, Result};
use regex::bytes::{Captures, Match, Regex, Replacer};
use std::borrow::Cow;

pub struct Replacement<'a> {
    pieces: Vec<Piece<'a>>,
    text: &'a [u8],
}

enum Piece<'a> {
    Literal(&'a [u8]),
    Group(usize),
}

impl<'a> Replacement<'a> {
    /// `text` is what the regex will be applied to.
    pub fn parse(mut with: &'a [u8], regex: &Regex, text: &'a [u8]) -> Result<Replacement<'a>> {
        let mut pieces: Vec<Piece<'a>> = Vec::new();
        while let Some(dollar) = with.iter().position(|&byte| byte == b'$') {
            let after: &[u8] = &with[dollar + 1..];
            with = match split_name(after) {
                Some((name, rest)) => {
                    pieces.push(Piece::Literal(&with[..dollar]));
                    pieces.push(Piece::Group(find_group(name, regex)?));
                    rest
                }
                None => {
                    pieces.push(Piece::Literal(&with[..=dollar]));
                    after.strip_prefix(b"$").unwrap_or(after)
                }
            };
        }
        pieces.push(Piece::Literal(with));
        Ok(Replacement { pieces, text })
    }
}

/// Splits what follows a `$` into the number or the name of a group, and the rest.
fn split_name(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let is_part: fn(&u8) -> bool = match text {
        [b'{', inner @ ..] => {
            let end: usize = inner.iter().position(|&byte| byte == b'}')?;
            return Some((&inner[..end], &inner[end + 1..]));
        }
        [b'0'..=b'9', ..] => u8::is_ascii_digit,
        _ => |&byte| byte.is_ascii_alphanumeric() || byte == b'_',
    };
    let length: usize = text.iter().take_while(|byte| is_part(byte)).count();
    (length > 0).then(|| text.split_at(length))
}

fn find_group(name: &[u8], regex: &Regex) -> Result<usize> {
    let name: Cow<'_, str> = String::from_utf8_lossy(name);
    let index: Option<usize> = match name.parse::<usize>() {
        Ok(number) => Some(number).filter(|&number| number < regex.captures_len()),
        Err(_) => regex.capture_names().position(|known| known == Some(&name)),
    };
    index.ok_or_else(|| {
        Error::new(format!(
            "${name}: the regex has no such group; write $$ for a dollar sign"
        ))
    })
}

impl Replacer for Replacement<'_> {
    fn replace_append(&mut self, groups: &Captures<'_>, result: &mut Vec<u8>) {
        // A regex over bytes finds an empty match even between the bytes of one character.
        let splits_character = |found: Match<'_>| {
            found.is_empty() && matches!(self.text.get(found.start()), Some(0x80..=0xBF))
        };
        if groups.get(0).is_some_and(splits_character) {
            return;
        }
        for piece in &self.pieces {
            result.extend_from_slice(match *piece {
                Piece::Literal(text) => text,
                Piece::Group(index) => groups.get(index).map_or(b"", |group| group.as_bytes()),
            });
        }
    }

    // The crate searches faster when it need not find the groups.
    fn no_expansion(&mut self) -> Option<Cow<'_, [u8]>> {
        match self.pieces[..] {
            [Piece::Literal(text)] if self.text.is_ascii() => Some(text.into()),
            _ => None,
        }
    }
}
