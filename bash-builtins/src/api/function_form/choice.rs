//! What `#[derive(Choice)]` calls.

use std::fmt;

/// The position of `word` among `choices`.
pub fn choose(word: &[u8], choices: &'static [&'static str]) -> Result<usize, NoSuchChoice> {
    choices
        .iter()
        .position(|choice| choice.as_bytes() == word)
        .ok_or(NoSuchChoice(choices))
}

#[derive(Debug)]
pub struct NoSuchChoice(&'static [&'static str]);

impl fmt::Display for NoSuchChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "expected one of: {}", self.0.join(", "))
    }
}

impl std::error::Error for NoSuchChoice {}
