//! Runs a handler in the middle of a line, with the prompt out of the way of its output.

use super::layout;
use crate::error::Result;
use crate::unsafe_core::bash::readline::buffer::Buffer;
use crate::unsafe_core::interpose::stdio::first_output::{self, Output};
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;

/// What is missing from the screen, and must be drawn when the handler has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Erased {
    Nothing,
    /// The prompt's last line, and the text.
    Line,
    /// The lines of the prompt above those, too.
    Prompt,
}

static ERASED: ShellLocal<Cell<Erased>> = ShellLocal::new(Cell::new(Erased::Nothing));

/// Runs `body`, which may run shell code. At its first output of the kind `erase_at`, the
/// prompt is erased, and so comes to stand below that output. A Ctrl-C during `body` then
/// gives up the line.
pub(in crate::api::plugin) fn run_handler<T>(
    sh: &Shell,
    erase_at: Option<Output>,
    body: impl FnOnce() -> T,
) -> Result<T> {
    let suspended = sh.suspend_editing()?;
    let outer: Erased = ERASED.on(sh).replace(Erased::Nothing);
    // On a terminal that cannot erase, the prompt is repeated on a new row. So there it only
    // makes way for output that is certain.
    let least: Output = sh.screen().map_or(Output::Certain, |_| Output::Possible);
    let watch = erase_at.map(|output| (output.max(least), erase_prompt as fn(&Shell)));
    let result: T = first_output::watching(sh, watch, || {
        let result: T = sh.keeping_status(body);
        output::flush_all(sh, Traps::Defer);
        result
    });
    drop(suspended);
    let erased: Erased = ERASED.on(sh).replace(outer);
    if erased != Erased::Nothing {
        end_partial_row(sh);
    }
    match erased {
        Erased::Nothing => {}
        Erased::Line => sh.draw_edited_line()?,
        Erased::Prompt => sh.draw_prompt()?,
    }
    sh.act_on_interrupt()?;
    Ok(result)
}

/// [`run_handler`], for a handler that has no say in the typed text. A `read -e` in it would
/// leave its answer there.
pub(in crate::api::plugin) fn run_handler_keeping_line(
    sh: &Shell,
    erase_at: Option<Output>,
    body: impl FnOnce(),
) -> Result<()> {
    let typed: Buffer = sh.buffer();
    Ok(run_handler(sh, erase_at, || {
        body();
        sh.set_buffer(&typed)
    })??)
}

/// Inside [`run_handler`]: erases the prompt's last line, and the text.
pub(in crate::api::plugin) fn erase_line(sh: &Shell) {
    if ERASED.on(sh).get() == Erased::Nothing {
        sh.erase_edited_line();
        ERASED.on(sh).set(Erased::Line);
    }
}

/// Inside [`run_handler`]: erases the whole prompt, and the text.
pub(in crate::api::plugin) fn erase_prompt(sh: &Shell) {
    // A subshell of the handler has a copy of the watch for output.
    if sh.is_subshell() {
        return;
    }
    erase_line(sh);
    if ERASED.on(sh).replace(Erased::Prompt) == Erased::Line
        && let Some(screen) = sh.screen()
    {
        sh.write_to_screen(&erase_rows_above(layout::rows_above(sh, screen.columns)));
    }
}

/// Inside [`run_handler`]: has the whole prompt drawn, below whatever is on the screen.
pub(in crate::api::plugin) fn draw_whole_prompt_later(sh: &Shell) {
    erase_line(sh);
    ERASED.on(sh).set(Erased::Prompt);
}

/// Moves the cursor up, and erases each row that it reaches. One "erase below" would not
/// do: at the top of the screen, tmux first copies what it erases to its history.
pub(super) fn erase_rows_above(count: usize) -> Vec<u8> {
    b"\x1b[A\x1b[2K".repeat(count)
}

/// Moves the cursor to a new row, unless it is at the start of one. From there, what this
/// writes just fills the row. From any other column it wraps.
pub(super) fn end_partial_row(sh: &Shell) {
    if sh.screen().is_some()
        && sh.has_delayed_wrap()
        && let Some(columns @ 4..) = sh.window_width()
    {
        let steps: usize = columns - 3;
        sh.write_to_screen(format!(" \x1b[{steps}C  \r\x1b[K").as_bytes());
    }
}
