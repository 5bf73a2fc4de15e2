//! Works out the cells in which readline has put the prompt and the text.

use crate::unsafe_core::bash::characters::{Character, characters};
use crate::unsafe_core::shell::Shell;
use std::ffi::CStr;
use std::ops::Range;

const TAB_STOP: usize = 8;

/// Row 0 is the one on which the prompt's last line starts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Point {
    pub(super) row: usize,
    pub(super) column: usize,
}

impl Point {
    /// Moves past a character, and returns where that stands. One that is too wide for the
    /// rest of the row goes to the next.
    fn write(&mut self, width: usize, columns: usize) -> Point {
        if self.column + width > columns {
            self.next_row();
        }
        let start: Point = *self;
        self.column += width;
        start
    }

    /// The same, and then leaves a full row, as readline does.
    fn advance(&mut self, width: usize, columns: usize) -> Point {
        let start: Point = self.write(width, columns);
        if self.column >= columns {
            self.next_row();
        }
        start
    }

    fn next_row(&mut self) {
        (self.row, self.column) = (self.row + 1, 0);
    }
}

/// A character that is shown as itself, with the combining characters after it.
pub(super) struct Glyph {
    pub(super) bytes: Range<usize>,
    pub(super) at: Point,
}

pub(super) struct Layout {
    pub(super) glyphs: Vec<Glyph>,
    pub(super) cursor: Point,
    pub(super) end: Point,
}

impl Layout {
    /// `None` if readline scrolls the line sideways, or if the text's width depends on
    /// the terminal.
    pub(super) fn of(sh: &Shell, text: &[u8], cursor: usize, columns: usize) -> Option<Layout> {
        if sh.is_readline_setting_on(c"horizontal-scroll-mode") || !has_certain_width(sh, text) {
            return None;
        }
        let mut next: Point = end_of(sh, &last_line_of_prompt(sh), columns);
        let (mut glyphs, mut at_cursor): (Vec<Glyph>, Option<Point>) = (Vec::new(), None);
        for Character { bytes, width } in characters(sh, text) {
            let (first, mut at): (usize, Point) = (bytes.start, next);
            match (text[first], width) {
                (_, Some(0)) => {
                    glyphs
                        .last_mut()
                        .filter(|last| last.bytes.end == first)?
                        .bytes
                        .end = bytes.end
                }
                (_, Some(width)) => {
                    at = next.advance(width, columns);
                    glyphs.push(Glyph { bytes, at });
                }
                (b'\n', _) => next.next_row(),
                (b'\t', _) => {
                    (next.column % TAB_STOP..TAB_STOP).for_each(|_| _ = next.advance(1, columns));
                }
                // As `^A`.
                _ => (0..2).for_each(|_| _ = next.advance(1, columns)),
            }
            at_cursor = at_cursor.or((first >= cursor).then_some(at));
        }
        Some(Layout {
            glyphs,
            cursor: at_cursor.unwrap_or(next),
            end: next,
        })
    }
}

/// Terminals disagree about bytes that are no characters, and about emoji that are joined,
/// or that have a variation selector or a skin tone.
pub(super) fn has_certain_width(sh: &Shell, text: &[u8]) -> bool {
    const MODIFIERS: [&str; 7] = [
        "\u{200d}",
        "\u{fe0f}",
        "\u{1f3fb}",
        "\u{1f3fc}",
        "\u{1f3fd}",
        "\u{1f3fe}",
        "\u{1f3ff}",
    ];
    characters(sh, text).all(|Character { bytes, width }| {
        let character: &[u8] = &text[bytes];
        let is_modifier = || MODIFIERS.iter().any(|it| it.as_bytes() == character);
        character.is_ascii() || (width.is_some() && !is_modifier())
    })
}

/// With the marks that readline's settings put before it.
fn last_line_of_prompt(sh: &Shell) -> Vec<u8> {
    let mut line: Vec<u8> = Vec::new();
    if sh.is_readline_setting_on(c"mark-modified-lines") && sh.is_editing_changed_history_line() {
        line.push(b'*');
    }
    if sh.is_readline_setting_on(c"show-mode-in-prompt") {
        let setting: &CStr = match sh.readline_setting(c"keymap").as_deref() {
            Some(b"vi-insert") => c"vi-ins-mode-string",
            Some([b'v', b'i', ..]) => c"vi-cmd-mode-string",
            _ => c"emacs-mode-string",
        };
        line.extend(sh.readline_setting(setting).unwrap_or_default());
    }
    let prompt: Vec<u8> = sh.readline_prompt();
    line.extend(
        prompt
            .rsplit(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default(),
    );
    line
}

/// How many rows the lines of the prompt before its last one take.
pub(super) fn rows_above(sh: &Shell, columns: usize) -> usize {
    let prompt: Vec<u8> = sh.readline_prompt();
    let rows = |line: &[u8]| cursor_after(sh, line, columns).row + 1;
    prompt.rsplit(|&byte| byte == b'\n').skip(1).map(rows).sum()
}

/// Where the next character goes after one line of a prompt.
pub(super) fn end_of(sh: &Shell, line: &[u8], columns: usize) -> Point {
    let mut end: Point = cursor_after(sh, line, columns);
    if end.column == columns {
        end.next_row();
    }
    end
}

/// The cursor stays on a row that has just been filled, and its column is then `columns`.
/// So a newline leaves no empty row there, and a carriage return goes to that row's start.
fn cursor_after(sh: &Shell, line: &[u8], columns: usize) -> Point {
    let line: Vec<u8> = without_escape_sequences(line);
    let mut cursor: Point = Point::default();
    for Character { bytes, width } in characters(sh, &line) {
        match (line[bytes.start], width) {
            (_, Some(width)) => _ = cursor.write(width, columns),
            (b'\r', _) => cursor.column = 0,
            (b'\t', _) => {
                cursor.column = (cursor.column + 1)
                    .next_multiple_of(TAB_STOP)
                    .min(columns - 1)
            }
            // The terminal shows UTF-8 even if the shell's locale is `C`.
            (0xc0.., _) => _ = cursor.write(1, columns),
            _ => {}
        }
    }
    cursor
}

/// Removes what is marked as invisible with `\[` and `\]`, and any other escape sequence:
/// on the upper lines of a prompt, people leave those marks out and see no harm.
fn without_escape_sequences(mut text: &[u8]) -> Vec<u8> {
    fn after(text: &[u8], is_last: impl Fn(&u8) -> bool) -> &[u8] {
        text.iter()
            .position(is_last)
            .map_or(&[], |at| &text[at + 1..])
    }
    let mut visible: Vec<u8> = Vec::new();
    loop {
        text = match text {
            [] => return visible,
            [1, rest @ ..] => after(rest, |&byte| byte == 2),
            [0x1b, b'[', rest @ ..] => after(rest, |byte| (0x40..0x7f).contains(byte)),
            // A string, such as a title. It ends with a bell, or with `ESC \`.
            [0x1b, b']' | b'P' | b'_' | b'k', rest @ ..] => {
                let end = rest.iter().position(|&byte| byte == 7 || byte == 0x1b);
                &rest[end.unwrap_or(rest.len())..]
            }
            [0x1b, rest @ ..] => after(rest, |&byte| byte >= 0x30),
            [byte, rest @ ..] => {
                visible.push(*byte);
                rest
            }
        };
    }
}
