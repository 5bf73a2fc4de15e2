//! JSON that stays in its source text.
//!
//! serde_json checks it and decodes its strings, but builds no tree. So a number
//! is never rounded, objects keep their order, and no key has a meaning of its own,
//! as some have under the features `arbitrary_precision` and `raw_value`.

use crate::mistake;
use crate::position::Position;
use crate::scan::{compact, outside_strings};
use bash_builtins::{Error, Result};
use serde::de::IgnoredAny;
use serde_json::Deserializer;
use std::borrow::Cow;
use std::fmt::Display;
use std::iter;

/// Each level of a pointer reads its part of the text again, so this bounds the work.
pub const MAX_DEPTH: usize = 128;

/// One JSON document, or several in a row, as in JSON Lines.
pub struct Input<'a> {
    /// For messages.
    pub name: &'a str,
    pub text: &'a str,
}

/// A well-formed value, or the key of a member.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    input: &'a Input<'a>,
    source: &'a str,
    /// The line on which its document starts, if the input has several.
    line: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Object,
    Array,
    /// What it is, for a message.
    Scalar(&'static str),
}

impl Input<'_> {
    /// Checks the whole input, and gives each of its documents.
    pub fn documents(&self) -> Result<Vec<Node<'_>>> {
        let mut documents: Vec<Node<'_>> = self.split().collect::<Result<_>>()?;
        self.check_depth()?;
        if documents.is_empty() {
            return Err(self.error("the input is empty"));
        }
        if documents.len() > 1 {
            let (mut line, mut counted): (usize, usize) = (1, 0);
            for document in &mut documents {
                line += self.text[counted..document.offset()].matches('\n').count();
                (document.line, counted) = (Some(line), document.offset());
            }
        }
        Ok(documents)
    }

    /// The same for a `command` that takes only one.
    pub fn only_document(&self, command: &str) -> Result<Node<'_>> {
        let mut documents = self.split();
        let first: Node<'_> =
            (documents.next()).ok_or_else(|| self.error("the input is empty"))??;
        if let Some(second) = documents.next() {
            return Err(second?.error_here(format_args!(
                "a second document starts here, as in JSON Lines, but {command} takes only one"
            )));
        }
        self.check_depth()?;
        Ok(first)
    }

    /// Each document in turn. After an error, the rest means nothing.
    fn split(&self) -> impl Iterator<Item = Result<Node<'_>>> {
        let mut stream = Deserializer::from_str(self.text).into_iter::<IgnoredAny>();
        iter::from_fn(move || {
            let end_of_previous: usize = stream.byte_offset();
            if let Err(error) = stream.next()? {
                let (offset, reason) = mistake::explain(self.text, end_of_previous, &error);
                return Some(Err(self.error_at(offset, reason)));
            }
            Some(Ok(Node {
                input: self,
                source: self.text[end_of_previous..stream.byte_offset()].trim_ascii_start(),
                line: None,
            }))
        })
    }

    fn check_depth(&self) -> Result<()> {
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
        Ok(())
    }

    fn error(&self, reason: impl Display) -> Error {
        Error::new(format!("{}: {reason}", self.name))
    }

    fn error_at(&self, offset: usize, reason: impl Display) -> Error {
        let position: Position = Position::after(&self.text.as_bytes()[..offset]);
        self.error(format_args!("{position}: {reason}"))
    }
}

impl<'a> Node<'a> {
    pub fn shape(self) -> Shape {
        match self.source.as_bytes() {
            [b'{', ..] => Shape::Object,
            [b'[', ..] => Shape::Array,
            [b'"', ..] => Shape::Scalar("a string"),
            [b't' | b'f', ..] => Shape::Scalar("a boolean"),
            [b'n', ..] => Shape::Scalar("null"),
            _ => Shape::Scalar("a number"),
        }
    }

    /// The elements of an array, or the keys and values of an object in turn.
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let (mut depth, mut start): (usize, usize) = (0, 1);
        outside_strings(self.source).filter_map(move |(offset, byte)| {
            let ends_child: bool = depth == 1 && matches!(byte, b',' | b':' | b']' | b'}');
            match byte {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth -= 1,
                _ => {}
            }
            if !ends_child {
                return None;
            }
            let source: &str = self.source[start..offset].trim_ascii();
            start = offset + 1;
            (!source.is_empty()).then_some(Node { source, ..self })
        })
    }

    /// The members of an object in the order of the text, with any repeated keys.
    pub fn members(self) -> impl Iterator<Item = (Node<'a>, Node<'a>)> {
        let mut children = self.children();
        iter::from_fn(move || Some((children.next()?, children.next()?)))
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

    /// An error that names the input, and the document if there are several.
    pub fn error(self, reason: impl Display) -> Error {
        match self.line {
            Some(line) => self.input.error(format_args!("line {line}: {reason}")),
            None => self.input.error(reason),
        }
    }

    /// An error that also says where this value starts.
    pub fn error_here(self, reason: impl Display) -> Error {
        self.input.error_at(self.offset(), reason)
    }

    fn offset(self) -> usize {
        self.source.as_ptr().addr() - self.input.text.as_ptr().addr()
    }
}
