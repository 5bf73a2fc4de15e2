//! A place in a text, as an editor shows it.

use std::fmt;

/// Both count from 1, and the column counts characters.
pub struct Position {
    line: usize,
    column: usize,
}

impl Position {
    /// The place that follows this UTF-8 text.
    pub fn after(text: &[u8]) -> Position {
        let lines = text.split(|&byte| byte == b'\n');
        let last: &[u8] = lines.clone().next_back().unwrap_or_default();
        let starts_character = |byte: &&u8| !(0x80..0xC0).contains(*byte);
        Position {
            line: lines.count(),
            column: last.iter().filter(starts_character).count() + 1,
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}, column {}", self.line, self.column)
    }
}
