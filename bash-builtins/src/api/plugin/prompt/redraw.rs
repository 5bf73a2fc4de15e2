//! Builds the prompt again while its line is being edited.

use crate::api::plugin::editor::prompt_kind::PromptKind;
use crate::api::plugin::editor::screen;
use crate::api::plugin::hooks;
use crate::error::Result;
use crate::unsafe_core::interpose::stdio::first_output;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

/// The waiting prompt, for the handler of a timer, a descriptor or a waker.
///
/// What such a handler prints comes to stand above the prompt. The typed text and the
/// cursor stay as they are.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::prompt::Prompt;
/// use std::time::Duration;
///
/// sh.after(Duration::from_secs(3600), |_: &mut Prompt| println!("time for a break"))?;
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Prompt {
    wanted: Option<Update>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Update {
    Refresh,
    Redraw,
}

impl Prompt {
    /// When the handler has returned, fills this library's segments and expands `PS1`
    /// again. The prompt is drawn anew if that changes it.
    ///
    /// `PROMPT_COMMAND` only runs if a segment has changed that `PS1` does not name, since
    /// it may be what puts that segment into the prompt.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::prompt::Prompt;
    /// use std::time::Duration;
    ///
    /// // With `\t` in `PS1`, this is a clock.
    /// sh.every(Duration::from_secs(1), |prompt: &mut Prompt| prompt.refresh())?;
    /// # Ok(()) }
    /// ```
    pub fn refresh(&mut self) {
        self.wanted = self.wanted.max(Some(Update::Refresh));
    }

    /// When the handler has returned, does what
    /// [`Line::redraw_prompt`](crate::keys::Line::redraw_prompt) does.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::prompt::Prompt;
    /// use std::time::Duration;
    ///
    /// sh.every(Duration::from_secs(60), |prompt: &mut Prompt| prompt.redraw())?;
    /// # Ok(()) }
    /// ```
    pub fn redraw(&mut self) {
        self.wanted = Some(Update::Redraw);
    }

    pub(super) fn new() -> Prompt {
        Prompt { wanted: None }
    }

    /// Does what the handlers have asked for. A terminal that cannot erase would get a new
    /// row each time, so there the change waits for the next prompt.
    pub(super) fn update(self, sh: &Shell, kind: PromptKind) -> Result<()> {
        match self.wanted {
            _ if kind != PromptKind::Primary || sh.screen().is_none() => Ok(()),
            None => Ok(()),
            Some(Update::Refresh) if hooks::refill_segments(sh) => expand_ps1(sh),
            Some(_) => redraw(sh, kind),
        }
    }
}

/// Inside [`screen::run_handler`]: runs `PROMPT_COMMAND` and expands `PS1`, as bash does
/// for a new prompt. Any other prompt is only drawn again.
pub(in crate::api::plugin) fn redraw(sh: &Shell, kind: PromptKind) -> Result<()> {
    screen::erase_prompt(sh);
    if kind != PromptKind::Primary {
        return Ok(());
    }
    hooks::as_redraw(sh, || {
        for (index, code) in sh.var("PROMPT_COMMAND").entries::<i64, Vec<u8>>()? {
            if index == 0 || sh.runs_every_prompt_command() {
                sh.keeping_status(|| sh.eval(code))?;
            }
        }
        Ok(())
    })?;
    expand_ps1(sh)
}

fn expand_ps1(sh: &Shell) -> Result<()> {
    let ps1: CString = sh.var("PS1").get()?.unwrap_or_default();
    // The old prompt stays on the screen meanwhile, since a command in `PS1` may be slow.
    let expanded: CString = first_output::watching(sh, None, || sh.expand_first_prompt(ps1))?;
    if expanded.as_bytes() != sh.readline_prompt() {
        screen::erase_prompt(sh);
        sh.set_readline_prompt(&expanded);
    }
    Ok(())
}
