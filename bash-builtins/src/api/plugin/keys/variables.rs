//! `READLINE_LINE` and its kin. A handler's shell code, a `bind -x` command and ble.sh all
//! find the line there, so a [`Line`](super::Line) is read from them too.

use crate::api::var::{Attribute, Var};
use crate::error::Result;
use crate::unsafe_core::bash::characters::characters;
use crate::unsafe_core::bash::readline::buffer::Buffer;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;

const LINE: &str = "READLINE_LINE";
const POINT: &str = "READLINE_POINT";
const MARK: &str = "READLINE_MARK";
const ARGUMENT: &str = "READLINE_ARGUMENT";

/// Runs `body` with readline's line in the variables, and takes over its changes.
pub(super) fn lending_line<T>(sh: &Shell, body: impl FnOnce() -> T) -> Result<T> {
    let before: Buffer = sh.buffer();
    let outcome: Result<T> = export(sh, &before).and_then(|()| {
        let result: T = body();
        sh.set_buffer(&line(sh)?.unwrap_or(before))?;
        Ok(result)
    });
    frame::despite_jump(sh, || {
        for name in [LINE, POINT, MARK, ARGUMENT] {
            // This fails if the user has made it readonly, which `export` has reported.
            let _ = sh.var(name).unset();
        }
    });
    outcome
}

fn export(sh: &Shell, buffer: &Buffer) -> Result<()> {
    set_line(sh, &buffer.text, buffer.cursor)?;
    sh.var(MARK)
        .set(position_for_bash(sh, &buffer.text, buffer.mark))?;
    let count: Option<i32> = sh.numeric_argument();
    count.map(|count| sh.var(ARGUMENT).set(count)).transpose()?;
    let names = [LINE, POINT, MARK]
        .into_iter()
        .chain(count.and(Some(ARGUMENT)));
    names
        .map(|name| sh.var(name))
        .try_for_each(|variable| variable.add_attribute(Attribute::Exported))
}

/// `None` if shell code has unset the line.
pub(super) fn line(sh: &Shell) -> Result<Option<Buffer>> {
    let Some(text) = sh.var(LINE).get::<Vec<u8>>()? else {
        return Ok(None);
    };
    let position = |variable: Var<'_>| {
        let number: i64 = variable.get().ok().flatten().unwrap_or(i64::MAX);
        let number: usize = usize::try_from(number.max(0)).unwrap_or(usize::MAX);
        match sh.cursor_counts_characters() {
            true => characters(sh, &text)
                .nth(number)
                .map_or(text.len(), |it| it.bytes.start),
            false => number.min(text.len()),
        }
    };
    let (cursor, mark): (usize, usize) = (position(sh.var(POINT)), position(sh.var(MARK)));
    Ok(Some(Buffer { text, cursor, mark }))
}

/// A text with a NUL fails before anything has changed.
pub(super) fn set_line(sh: &Shell, text: &[u8], cursor: usize) -> Result<()> {
    sh.var(LINE).set(text)?;
    sh.var(POINT).set(position_for_bash(sh, text, cursor))
}

pub(super) fn argument(sh: &Shell) -> Option<i32> {
    sh.var(ARGUMENT).get().ok().flatten()
}

fn position_for_bash(sh: &Shell, text: &[u8], bytes: usize) -> usize {
    match sh.cursor_counts_characters() {
        true => characters(sh, &text[..bytes]).count(),
        false => bytes,
    }
}
