//! What plugins need of the shell, where that takes both the safe API and the core.

use crate::unsafe_core::bash::history;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

impl Shell {
    /// Runs a handler outside the trigger's loop, and then restores `$?`, `$_` and `PIPESTATUS`.
    pub(crate) fn keeping_status<T>(&self, body: impl FnOnce() -> T) -> T {
        let last_argument: Option<CString> = self.var("_").get().ok().flatten();
        let result: T = self.keeping_exit_statuses(body);
        if let Some(last_argument) = last_argument {
            // This only fails if the user has made `_` readonly.
            let _ = self.var("_").set(last_argument);
        }
        result
    }

    /// The command line that was read last, and whether it is in the history.
    pub(crate) fn last_command_line(&self) -> (Vec<u8>, bool) {
        let newest: Option<Vec<u8>> = self.history_lines().next().and_then(|line| line.get().ok());
        // Without line editing, readline's buffer still holds some earlier line.
        let typed: Vec<u8> = match self.is_editing_lines() {
            true => self.edited_line(),
            false => Vec::new(),
        };
        // Only the history has all the lines of a command, after `!` is expanded.
        match newest {
            Some(newest) if history::has_saved_last_line(self) || newest == typed => (newest, true),
            _ => (typed, false),
        }
    }

    /// Whether readline reads the commands.
    pub(crate) fn is_editing_lines(&self) -> bool {
        self.is_interactive()
            && ["emacs", "vi"]
                .iter()
                .any(|mode| self.option(mode).unwrap_or(false))
    }
}
