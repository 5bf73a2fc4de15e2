//! Writes decorations over the line that readline has drawn.
//!
//! The cursor is saved first and restored last, and nothing is written past the end of a
//! row. So the screen never scrolls, and readline finds all as it has left it. The styles
//! stay while it edits, and the extras, a suggestion and a right prompt, are erased first.

use super::layout::{self, Glyph, Layout, Point};
use super::messages::Reply;
use super::prompt_kind::PromptKind;
use super::screen::erase_rows_above;
use crate::error::Result;
use crate::unsafe_core::bash::characters::{Character, characters};
use crate::unsafe_core::bash::readline::buffer::Buffer;
use crate::unsafe_core::bash::readline::display::Screen;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ops::Range;

const SAVE_CURSOR: &[u8] = b"\x1b7";
/// This also restores the colours, which a prompt may have left on for the text.
const RESTORE_CURSOR: &[u8] = b"\x1b8";
const RESET_STYLE: &[u8] = b"\x1b[m";

/// Whether some of the text on the screen may have a style.
static HAS_STYLES: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

/// The line on the screen, and its decorations. Of several, the last one counts.
pub(super) struct Canvas<'a> {
    sh: &'a Shell,
    screen: Screen,
    text: Vec<u8>,
    layout: Layout,
    decorations: &'a [Reply],
}

impl<'a> Canvas<'a> {
    /// `None` if there is nothing to paint, or if it is not certain where the line is.
    pub(super) fn of_edited_line(sh: &'a Shell, decorations: &'a [Reply]) -> Option<Canvas<'a>> {
        Canvas::new(sh, decorations).filter(|Canvas { screen, layout, .. }| {
            (layout.cursor.row, layout.end.row) == (screen.cursor_row, screen.last_row)
        })
    }

    /// The same after Enter, when the cursor stands below the line.
    pub(super) fn of_accepted_line(sh: &'a Shell, decorations: &'a [Reply]) -> Option<Canvas<'a>> {
        let mut canvas: Canvas<'a> = Canvas::new(sh, decorations)?;
        let (end, last_row): (Point, usize) = (canvas.layout.end, canvas.screen.cursor_row);
        let row: usize = sh.take_row_after_line((end.row, end.column) == (last_row, 0))?;
        canvas.layout.cursor = Point { row, column: 0 };
        (end.row == last_row || end == canvas.layout.cursor).then_some(canvas)
    }

    fn new(sh: &'a Shell, decorations: &'a [Reply]) -> Option<Canvas<'a>> {
        if (decorations.is_empty() && !HAS_STYLES.on(sh).get()) || sh.is_prompt_replaced() {
            return None;
        }
        let screen: Screen = sh.screen()?;
        let Buffer { text, cursor, .. } = sh.buffer();
        let layout: Layout = Layout::of(sh, &text, cursor, screen.columns)?;
        (layout.end.row + 1 < screen.rows).then_some(Canvas {
            sh,
            screen,
            text,
            layout,
            decorations,
        })
    }

    /// Paints all but the short prompt, and tells whether there are extras.
    pub(super) fn paint(&self, keeps_styles: bool) -> bool {
        let styled: Vec<u8> = match keeps_styles {
            true => Vec::new(),
            false => self.styled_cells(),
        };
        let extras: Vec<u8> = self.extras();
        self.write_in_place(&[&styled[..], &extras].concat());
        !extras.is_empty()
    }

    pub(super) fn erase_extras(&self) {
        self.write_in_place(&[&self.move_to(self.layout.end)[..], b"\x1b[K"].concat());
    }

    /// After Enter.
    pub(super) fn finish(&self) {
        match self.with_short_prompt(self.layout.cursor.row) {
            Some(line) => self.sh.write_to_screen(&[&line[..], b"\r\n"].concat()),
            // From the row below, the text is only found by the width of the prompt.
            None if layout::has_certain_width(self.sh, &self.sh.readline_prompt()) => {
                self.write_in_place(&self.styled_cells());
            }
            None => {}
        }
        HAS_STYLES.on(self.sh).set(false);
    }

    /// At Ctrl-C. It tells whether it has written the line anew, without extras.
    pub(super) fn abandon(&self) -> bool {
        let (cursor, end): (Point, Point) = (self.layout.cursor, self.layout.end);
        let line: Option<Vec<u8>> = self.with_short_prompt(end.row);
        let down: Vec<u8> = b"\x1b[B".repeat(end.row - cursor.row);
        line.map(|line| self.sh.write_to_screen(&[down, line].concat()))
            .is_some()
    }

    fn write_in_place(&self, bytes: &[u8]) {
        if !bytes.is_empty() {
            (self.sh).write_to_screen(&[SAVE_CURSOR, bytes, RESTORE_CURSOR].concat());
        }
    }

    /// The movement is relative, so that it is right on the cursor's row even if the
    /// terminal gives the prompt another width than we do.
    fn move_to(&self, to: Point) -> Vec<u8> {
        let step = |from: usize, to: usize, back: char, forth: char| match to.cmp(&from) {
            std::cmp::Ordering::Less => format!("\x1b[{}{back}", from - to),
            std::cmp::Ordering::Equal => String::new(),
            std::cmp::Ordering::Greater => format!("\x1b[{}{forth}", to - from),
        };
        let from: Point = self.layout.cursor;
        let steps: String =
            step(from.row, to.row, 'A', 'B') + &step(from.column, to.column, 'D', 'C');
        [RESTORE_CURSOR, steps.as_bytes()].concat()
    }

    /// The SGR parameters for each byte of the text. They are empty for no style.
    fn styles(&self) -> Vec<&str> {
        let mut styles: Vec<&str> = vec![""; self.text.len()];
        for decoration in self.decorations {
            if let Reply::Style(Range { start, end }, sgr) = decoration {
                let end: usize = styles.len().min(*end);
                styles[end.min(*start)..end].fill(sgr);
            }
        }
        styles
    }

    /// Writes the text again where it has a style, or may have had one.
    fn styled_cells(&self) -> Vec<u8> {
        let (styles, region): (Vec<&str>, Range<usize>) = (self.styles(), self.sh.active_region());
        let look = |glyph: &Glyph| {
            (
                styles[glyph.bytes.start],
                region.contains(&glyph.bytes.start),
            )
        };
        let had_styles: bool =
            (HAS_STYLES.on(self.sh)).replace(styles.iter().any(|sgr| !sgr.is_empty()));
        let runs = self.layout.glyphs.chunk_by(|left, right| {
            left.bytes.end == right.bytes.start
                && left.at.row == right.at.row
                && look(left) == look(right)
        });
        let mut output: Vec<u8> = Vec::new();
        for run in runs {
            let style: String = match look(&run[0]) {
                ("", false) if had_styles => String::new(),
                ("", _) => continue,
                // Readline shows its region in reverse video.
                (sgr, true) => format!("\x1b[{sgr};7m"),
                (sgr, false) => format!("\x1b[{sgr}m"),
            };
            output.extend(self.move_to(run[0].at));
            output.extend(style.bytes());
            output.extend(&self.text[run[0].bytes.start..run[run.len() - 1].bytes.end]);
        }
        output
    }

    fn extras(&self) -> Vec<u8> {
        let (end, columns): (Point, usize) = (self.layout.end, self.screen.columns);
        let (mut output, mut used): (Vec<u8>, usize) = (Vec::new(), end.column);
        let suggestion = self.decorations.iter().rev().find_map(|reply| match reply {
            Reply::Suggestion(sgr, text) if self.layout.cursor == end => Some((sgr, text)),
            _ => None,
        });
        if let Some((sgr, text)) = suggestion {
            let mut length: usize = 0;
            for Character { bytes, width } in characters(self.sh, text) {
                let Some(width) = width.filter(|width| used + width < columns) else {
                    break;
                };
                (used, length) = (used + width, bytes.end);
            }
            if length > 0 {
                output.extend(self.move_to(end));
                output.extend(format!("\x1b[{sgr}m").bytes());
                output.extend(&text[..length]);
            }
        }

        let right = self.decorations.iter().rev().find_map(|reply| match reply {
            Reply::RightPrompt(text) if end.row == 0 => Some(text),
            _ => None,
        });
        if let Some(text) = right.filter(|_| PromptKind::current(self.sh) == PromptKind::Primary) {
            // A gap of one cell stays on each side.
            let size: Point = layout::end_of(self.sh, text, columns);
            if size.row == 0 && used + size.column + 2 <= columns {
                output.extend(RESTORE_CURSOR);
                output.extend(format!("\x1b[m\x1b[{}G", columns - size.column).bytes());
                output.extend(text);
            }
        }
        output
    }

    /// With the cursor on `row`: erases the prompt and the text, and writes them with the
    /// short prompt. `None` if there is none, or if the prompt's top has left the screen.
    fn with_short_prompt(&self, row: usize) -> Option<Vec<u8>> {
        let prompt: &[u8] = self
            .decorations
            .iter()
            .rev()
            .find_map(|reply| match reply {
                Reply::ShortPrompt(text) => Some(text),
                _ => None,
            })?;
        let above: usize = row + layout::rows_above(self.sh, self.screen.columns);
        if PromptKind::current(self.sh) != PromptKind::Primary || above >= self.screen.rows {
            return None;
        }
        let erase: Vec<u8> = erase_rows_above(above);
        let mut output: Vec<u8> = [RESET_STYLE, b"\r\x1b[K", &erase, prompt].concat();
        let (styles, mut current): (Vec<&str>, &str) = (self.styles(), "");
        for Character { bytes, width } in characters(self.sh, &self.text) {
            if styles[bytes.start] != current {
                current = styles[bytes.start];
                output.extend(format!("\x1b[;{current}m").bytes());
            }
            match (self.text[bytes.start], width) {
                (b'\n' | b'\t', _) | (_, Some(_)) => output.extend(&self.text[bytes]),
                (control, None) => output.extend([b'^', control ^ 0x40]),
            }
        }
        output.extend(RESET_STYLE);
        Some(output)
    }
}

/// A search or a numeric argument replaces the prompt. Readline then moves the text along
/// its row, and the styles would end up on other characters.
pub(super) fn remove_styles_from_search(sh: &Shell) -> Result<()> {
    if sh.is_prompt_replaced() && HAS_STYLES.on(sh).take() {
        sh.erase_edited_line();
        sh.draw_edited_line()?;
    }
    Ok(())
}
