//! JSON that stays in its source text.
//!
//! serde_json checks it and finds the bounds of each value, but builds no tree.
//! So a number is never rounded, and nested objects keep their order.

use crate::position::Position;
use bash_builtins::{Error, Result};
use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt::{self, Display};

/// Each level of a pointer reads its part of the text again, so this bounds the work.
pub const MAX_DEPTH: usize = 128;

pub struct Document<'a> {
    /// For messages.
    pub name: &'a str,
    pub text: &'a str,
}

/// A well-formed value, or the key of a member.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    document: &'a Document<'a>,
    source: &'a str,
}

pub enum Children<'a> {
    Elements(Vec<&'a RawValue>),
    /// In the order of the text, with any repeated keys.
    Members(Vec<(&'a RawValue, &'a RawValue)>),
    None,
}

impl Document<'_> {
    pub fn parse(&self) -> Result<Node<'_>> {
        if self.text.trim_ascii().is_empty() {
            return Err(self.error("the input is empty"));
        }
        let root: &RawValue =
            serde_json::from_str(self.text).map_err(|error| self.malformed(self.text, &error))?;
        let mut depth: usize = 0;
        for (offset, byte) in outside_strings(self.text) {
            match byte {
                b'[' | b'{' if depth == MAX_DEPTH => {
                    let reason: String = format!("nested more than {MAX_DEPTH} levels deep");
                    return Err(self.error_at(offset, reason));
                }
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth -= 1,
                _ => {}
            }
        }
        Ok(Node {
            document: self,
            source: root.get(),
        })
    }

    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn error(&self, reason: impl Display) -> Error {
        Error::new(format!("{}: {reason}", self.name))
    }

    fn error_at(&self, offset: usize, reason: impl Display) -> Error {
        let position: Position = Position::after(&self.text.as_bytes()[..offset]);
        self.error(format_args!("{position}: {reason}"))
    }

    /// Places an error from `part` in the whole text. serde_json counts bytes.
    fn malformed(&self, part: &str, error: &serde_json::Error) -> Error {
        let message: String = error.to_string();
        let (reason, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
        let within: usize = if error.is_eof() {
            part.trim_ascii_end().len()
        } else {
            let earlier_lines = part
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1));
            let read: usize = earlier_lines.map(str::len).sum::<usize>() + error.column();
            // It stops before a control character, and after any other mistake.
            read.saturating_sub(usize::from(!reason.starts_with("control character")))
        };
        self.error_at(self.offset_of(part) + within.min(part.len()), reason)
    }
}

impl<'a> Node<'a> {
    pub fn child(self, child: &'a RawValue) -> Node<'a> {
        Node {
            source: child.get(),
            ..self
        }
    }

    pub fn children(self) -> Result<Children<'a>> {
        let children: serde_json::Result<Children<'a>> = match self.source.as_bytes() {
            [b'[', ..] => serde_json::from_str(self.source).map(Children::Elements),
            [b'{', ..] => serde_json::Deserializer::from_str(self.source).deserialize_map(Members),
            _ => Ok(Children::None),
        };
        children.map_err(|error| self.document.malformed(self.source, &error))
    }

    /// A string as it is, and anything else as compact JSON.
    pub fn text(self) -> Result<Cow<'a, str>> {
        let source: &str = self.source;
        Ok(match source.as_bytes() {
            [b'"', ..] if !source.contains('\\') => source[1..source.len() - 1].into(),
            // The check of the whole text has left only this to go wrong.
            [b'"', ..] => serde_json::from_str::<String>(source)
                .map_err(|_| self.error_here("the string has half of a surrogate pair"))?
                .into(),
            [b'[' | b'{', ..] => compact(source).into(),
            _ => source.into(),
        })
    }

    /// What it is, for a message.
    pub fn kind(self) -> &'static str {
        match self.source.as_bytes() {
            [b'{', ..] => "an object",
            [b'[', ..] => "an array",
            [b'"', ..] => "a string",
            [b't' | b'f', ..] => "a boolean",
            [b'n', ..] => "null",
            _ => "a number",
        }
    }

    /// An error that names the input.
    pub fn error(self, reason: impl Display) -> Error {
        self.document.error(reason)
    }

    /// An error that also says where this value starts.
    pub fn error_here(self, reason: impl Display) -> Error {
        let offset: usize = self.document.offset_of(self.source);
        self.document.error_at(offset, reason)
    }
}

struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Children<'a>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(
        self,
        mut map: M,
    ) -> std::result::Result<Children<'a>, M::Error> {
        let mut members: Vec<(&RawValue, &RawValue)> = Vec::new();
        while let Some(member) = map.next_entry()? {
            members.push(member);
        }
        Ok(Children::Members(members))
    }
}

/// The bytes of well-formed JSON that are no part of a string, with their offsets.
fn outside_strings(json: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut bytes = json.bytes().enumerate();
    std::iter::from_fn(move || {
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

fn compact(json: &str) -> String {
    let mut compact: String = String::with_capacity(json.len());
    let mut start: usize = 0;
    for (space, _) in outside_strings(json).filter(|(_, byte)| byte.is_ascii_whitespace()) {
        compact += &json[start..space];
        start = space + 1;
    }
    compact + &json[start..]
}
