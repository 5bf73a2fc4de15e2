//! What happens after the handler of a key.

use super::keymap::Keymap;
use super::line::{Ending, Line};
use crate::api::plugin::ble;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

/// With this status of a key's command, bash draws every line of the prompt.
const REDRAW: Status = Status::new(124);

/// Gives the status for bash, if that matters.
pub(super) fn carry_out(sh: &Shell, ending: Ending, keymap: Keymap) -> Result<Option<Status>> {
    match ending {
        Ending::KeepEditing => {}
        Ending::Accept => accept(sh, keymap)?,
        // An empty line would not get rid of the lines before it.
        Ending::Cancel if sh.is_continuing_command() => sh.interrupt_editing()?,
        Ending::Cancel => {
            Line::default().write(sh)?;
            accept(sh, keymap)?;
        }
        Ending::Redraw => {
            if !sh.is_continuing_command() {
                renew_prompt(sh)?;
            }
            return Ok(Some(REDRAW));
        }
    }
    Ok(None)
}

/// Bash draws the line after the handler, so only a key that comes next can end it.
fn accept(sh: &Shell, keymap: Keymap) -> Result<()> {
    match ble::is_attached(sh) {
        true => ble::accept_line(sh),
        false => sh.press_keys(&keymap.accepting_key(sh)?),
    }
}

/// Does what bash does for a new prompt.
fn renew_prompt(sh: &Shell) -> Result<()> {
    if ble::is_attached(sh) {
        return ble::renew_prompt(sh);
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
