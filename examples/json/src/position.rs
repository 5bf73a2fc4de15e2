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

#[cfg(test)]
mod tests {
    use super::Position;

    #[test]
    fn only_a_newline_ends_a_line() {
        for (text, expected) in [
            ("", "line 1, column 1"),
            ("é😀\r", "line 1, column 4"),
            ("a\r\n\n", "line 3, column 1"),
        ] {
            assert_eq!(Position::after(text.as_bytes()).to_string(), expected);
        }
    }
}
