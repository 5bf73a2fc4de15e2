//! Runs commands that are built from words, and so never parsed.

use crate::api::var::{ToValue, to_word, to_words};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::bash::command::Command;
use crate::unsafe_core::memory::BashWords;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

impl Shell {
    /// Runs a function, a builtin or a program, found as the shell finds it, as
    /// `if "$name" "${args[@]}"` does. Each argument stays one word, and nothing is
    /// expanded.
    ///
    /// So a failure is only a status, even under `set -e`, which is also off inside a
    /// function. For a name that is not found, bash prints a message, and gives 127.
    ///
    /// ```
    /// use bash_builtins::{Result, Shell, Status, builtin};
    /// use std::ffi::OsStr;
    ///
    /// #[builtin]
    /// fn retry(sh: &Shell, command: &OsStr, args: Vec<&OsStr>) -> Result<Status> {
    ///     match sh.run_command(command, &args)? {
    ///         Status::SUCCESS => Ok(Status::SUCCESS),
    ///         _ => sh.run_command(command, &args),
    ///     }
    /// }
    /// ```
    ///
    /// ```console
    /// $ retry expr 0 '*' 7; echo $?
    /// 0
    /// 0
    /// 1
    /// ```
    pub fn run_command<T: ToValue>(
        &self,
        name: impl ToValue,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Status> {
        self.simple_command(name, args)?.execute(self, None)
    }

    pub(super) fn simple_command<T: ToValue>(
        &self,
        name: impl ToValue,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Command> {
        let mut words: Vec<CString> = to_words(self, args)?;
        words.insert(0, to_word(self, &name)?);
        let words: BashWords = BashWords::new(self, words.iter().map(CString::as_bytes))?;
        Ok(Command::simple(self, words, 0))
    }
}
