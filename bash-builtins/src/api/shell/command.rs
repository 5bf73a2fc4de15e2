//! Runs commands that are built from words, and so never parsed.

use super::code::run;
use crate::api::var::{ToValue, to_word, to_words};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::BashWords;
use crate::unsafe_core::shell::Shell;
use bash_sys::{CMD_IGNORE_RETURN, CMD_INHIBIT_EXPANSION, COMMAND, SIMPLE_COM, fd_bitmap};
use std::ffi::{CString, c_int};
use std::{mem, ptr};

/// A command that bash allocated, and that is ours to free.
pub(super) struct Command(*mut COMMAND);

impl Command {
    /// One whose words are not expanded. `flags` are further `CMD_` bits.
    pub(super) fn simple(_: &Shell, words: BashWords, flags: c_int) -> Command {
        // SAFETY: bash gives an empty simple command, which takes over the words.
        unsafe {
            let command = bash_sys::make_bare_simple_command(*bash_sys::line_number());
            let simple: *mut SIMPLE_COM = (*command).value.cast();
            (*simple).words = words.as_ptr();
            mem::forget(words);
            (*simple).flags = CMD_INHIBIT_EXPANSION | flags;
            (*command).flags = (*simple).flags;
            Command(command)
        }
    }

    /// `( self )`
    pub(super) fn in_subshell(mut self) -> Command {
        // SAFETY: the outer command takes over the inner.
        self.0 = unsafe { bash_sys::make_subshell_command(self.0) };
        self
    }

    /// `self &`
    pub(super) fn in_background(mut self) -> Command {
        // SAFETY: as above; nothing has to follow the operator.
        self.0 = unsafe { bash_sys::command_connect(self.0, ptr::null_mut(), b'&'.into()) };
        self
    }

    /// Runs it as the condition of an `if`, so that its failure is only a status.
    pub(super) fn execute(mut self, sh: &Shell) -> Result<Status> {
        // Not through `execute_command`, which would close the builtin's own `<(...)`.
        static mut NONE_TO_CLOSE: fd_bitmap = fd_bitmap {
            size: 0,
            bitmap: ptr::null_mut(),
        };
        const NO_PIPE: c_int = -1;

        // SAFETY: as above, and the command outlives the call. After a bare subshell,
        // bash would go on pointing to the command; after a group it does not. It only
        // reads the empty bitmap.
        let status = unsafe {
            self.0 = bash_sys::make_group_command(self.0);
            let command: *mut COMMAND = self.0;
            (*command).flags |= CMD_IGNORE_RETURN;
            run(sh, None, || {
                bash_sys::execute_command_internal(
                    command,
                    0,
                    NO_PIPE,
                    NO_PIPE,
                    &raw mut NONE_TO_CLOSE,
                )
            })
        };
        if frame::is_restarting(sh) {
            mem::forget(self);
        }
        Ok(Status::from_raw(status?))
    }
}

impl Drop for Command {
    fn drop(&mut self) {
        // SAFETY: it is ours, with all that it holds.
        unsafe { bash_sys::dispose_command(self.0) }
    }
}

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
        let mut words: Vec<CString> = to_words(self, args)?;
        words.insert(0, to_word(self, &name)?);
        let words: BashWords = BashWords::new(self, words.iter().map(CString::as_bytes))?;
        Command::simple(self, words, 0).execute(self)
    }
}
