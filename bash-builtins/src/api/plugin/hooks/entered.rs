//! `CommandEntered`: the event at which a command can be refused.

use super::events::Event;
use super::subscribers::{has_hooks, send};
use crate::api::plugin::editor::messages::Message;
use crate::api::plugin::editor::prompt_kind::PromptKind;
use crate::api::plugin::registry::ok_or_report;
use crate::api::plugin::{ble, editor};
use crate::error::Result;
use crate::unsafe_core::bash::history;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::{Cell, RefCell};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;

/// The user has entered a command, which a hook may [refuse](Self::refuse). It comes
/// before [`BeforeCommand`](super::BeforeCommand), and like that needs the shell option
/// `promptvars`.
///
/// It guards against slips, and is no sandbox: it sees the text, and not what an alias,
/// a function or `eval` makes of it. If the hook fails or panics, the command runs. If
/// Ctrl-C cuts the hook short, it does not.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::CommandEntered;
///
/// sh.add_hook(|command: &CommandEntered| {
///     if command.line().to_string_lossy().contains("push --force") {
///         eprintln!("use --force-with-lease");
///         command.refuse();
///     }
/// })?;
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct CommandEntered {
    line: OsString,
    is_refused: Cell<bool>,
}

impl Event for CommandEntered {}

impl CommandEntered {
    /// All lines of the command, after `!` is expanded, even if the user keeps it out of
    /// the history. Of such a command in a paste, it is the whole paste, and without line
    /// editing it is empty.
    ///
    /// ```
    /// fn is_long(command: &bash_builtins::hooks::CommandEntered) -> bool {
    ///     command.line().len() > 1000
    /// }
    /// ```
    pub fn line(&self) -> &OsStr {
        &self.line
    }

    /// Keeps the command from running. It stays in the history, and counts as having
    /// failed with status 1. Nothing is printed, so the hook should say why. Under ble.sh
    /// the command runs all the same, after a warning.
    ///
    /// ```
    /// fn read_only(command: &bash_builtins::hooks::CommandEntered) {
    ///     eprintln!("this shell is only for looking");
    ///     command.refuse();
    /// }
    /// ```
    pub fn refuse(&self) {
        self.is_refused.set(true);
    }
}

/// The lines of the newest command, as readline has returned them. It is `Some` while this
/// library has hooks for the event.
static TYPED: ShellLocal<RefCell<Option<Vec<Vec<u8>>>>> = ShellLocal::new(RefCell::new(None));

/// Starts or stops collecting the typed lines, as the current hooks require.
pub(super) fn refresh(sh: &Shell) -> Result<()> {
    let is_needed: bool = has_hooks::<CommandEntered>(sh) && sh.is_interactive();
    if is_needed == TYPED.on(sh).borrow().is_some() {
        return Ok(());
    }
    TYPED.on(sh).replace(is_needed.then(Vec::new));
    if !is_needed {
        return editor::leave(sh);
    }
    editor::join(sh)?;
    Message::Accepted.listen(sh, |sh, _| _ = ok_or_report(sh, note_line(sh)))
}

fn note_line(sh: &Shell) -> Result<()> {
    let typed: Vec<u8> = sh.edited_line();
    let line: Vec<u8> = sh.expand_history(&typed)?.unwrap_or(typed);
    if let Some(lines) = TYPED.on(sh).borrow_mut().as_mut() {
        if PromptKind::current(sh) == PromptKind::Primary {
            lines.clear();
        }
        lines.push(line);
    }
    Ok(())
}

/// The command that bash has just read. `None` if no hook wants to know.
pub(super) fn text_of_command(sh: &Shell) -> Option<Vec<u8>> {
    let lines: Vec<Vec<u8>> = TYPED.on(sh).borrow().clone()?;
    let is_whole_in_history: bool = history::has_saved_last_line(sh)
        && (lines.len() < 2 || sh.shopt("cmdhist").unwrap_or(false));
    Some(
        match is_whole_in_history || lines.is_empty() || !sh.is_editing_lines() {
            true => sh.last_command_line().0,
            false => lines.join(&b'\n'),
        },
    )
}

/// Sends the event, and tells whether the command must not run.
pub(super) fn is_refused(sh: &Shell, text: Vec<u8>) -> bool {
    let command = CommandEntered {
        line: OsString::from_vec(text),
        is_refused: Cell::new(false),
    };
    send(sh, &command);
    // With a trap on SIGINT, the command would run although the hook has been cut short.
    if frame::current(sh).interrupted && !ble::is_attached(sh) {
        return true;
    }
    if command.is_refused.get() && ble::is_attached(sh) {
        message::warning(b"a command cannot be refused under ble.sh");
        return false;
    }
    command.is_refused.get()
}
