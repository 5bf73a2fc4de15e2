//! Does what the handler of a key has asked for: accepts the line, cancels it, or
//! redraws the prompt.

use super::keymap::Keymap;
use super::line::{AfterHandler, Line};
use crate::api::plugin::ble;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

/// If the command of a key ends with this status, bash redraws every line of the
/// prompt.
const REDRAW: Status = Status::new(124);

/// Returns the status with which the key's command must end, or `None` to leave `$?` as
/// it is.
pub(super) fn run(
    sh: &Shell,
    after_handler: AfterHandler,
    keymap: Keymap,
) -> Result<Option<Status>> {
    match after_handler {
        AfterHandler::KeepEditing => {}
        AfterHandler::Accept => accept(sh, keymap)?,
        // At a `PS2` prompt, accepting an empty line would not discard the command's
        // earlier lines.
        AfterHandler::Cancel if sh.is_continuing_command() => sh.interrupt_editing()?,
        AfterHandler::Cancel => {
            Line::default().write(sh)?;
            accept(sh, keymap)?;
        }
        AfterHandler::Redraw => {
            if !sh.is_continuing_command() {
                update_prompt(sh)?;
            }
            return Ok(Some(REDRAW));
        }
    }
    Ok(None)
}

/// Accepts the line. Bash redraws the line after the handler, so it cannot be accepted
/// from here. Instead, readline is given a key for `accept-line` as its next input.
fn accept(sh: &Shell, keymap: Keymap) -> Result<()> {
    match ble::is_attached(sh) {
        true => ble::accept_line(sh),
        false => sh.press_keys(&keymap.accept_line_key(sh)?),
    }
}

/// Runs `PROMPT_COMMAND` and expands `PS1`, as bash does for a new prompt.
fn update_prompt(sh: &Shell) -> Result<()> {
    if ble::is_attached(sh) {
        return ble::update_prompt(sh);
    }
    for (index, code) in sh.var("PROMPT_COMMAND").entries::<i64, Vec<u8>>()? {
        if index == 0 || sh.runs_every_prompt_command() {
            sh.keeping_status(|| sh.eval(code))?;
        }
    }
    if sh.var("PS1").is_set()? {
        sh.set_readline_prompt(&sh.expand::<CString>("${PS1@P}")?);
    }
    Ok(())
}
