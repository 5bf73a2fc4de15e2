//! Commands that are built from words, and so are never parsed.

use super::execute::{prepare, run_prepared};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::BashWords;
use crate::unsafe_core::shell::Shell;
use bash_sys::{CMD_IGNORE_RETURN, CMD_INHIBIT_EXPANSION, COMMAND, SIMPLE_COM, fd_bitmap};
use std::ffi::c_int;
use std::os::fd::RawFd;
use std::{mem, ptr};

/// A command that bash allocated, and that is ours to free.
pub(crate) struct Command(*mut COMMAND);

impl Command {
    /// A simple command whose words are not expanded. `flags` are further `CMD_` bits.
    pub(crate) fn simple(_: &Shell, words: BashWords, flags: c_int) -> Command {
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

    /// Runs it as the condition of an `if`, so that its failure is only a status. Standard
    /// output is sent to `stdout` meanwhile.
    pub(crate) fn execute(mut self, sh: &Shell, stdout: Option<RawFd>) -> Result<Status> {
        // Not through `execute_command`, which would close the builtin's own `<(...)`.
        static mut NONE_TO_CLOSE: fd_bitmap = fd_bitmap {
            size: 0,
            bitmap: ptr::null_mut(),
        };
        const NO_PIPE: c_int = -1;

        prepare(sh)?;
        // SAFETY: the group takes over the command, and outlives the call. The group is there
        // because after a bare subshell, bash would keep a pointer to the command that we
        // free. Bash only reads the empty bitmap.
        let status = unsafe {
            self.0 = bash_sys::make_group_command(self.0);
            let command: *mut COMMAND = self.0;
            (*command).flags |= CMD_IGNORE_RETURN;
            run_prepared(sh, stdout, || {
                bash_sys::execute_command_internal(
                    command,
                    0,
                    NO_PIPE,
                    NO_PIPE,
                    &raw mut NONE_TO_CLOSE,
                )
            })
        };
        // Bash has freed the command if it is starting over.
        if frame::is_restarting(sh) {
            mem::forget(self);
        }
        Ok(Status::from_raw(status?))
    }
}

impl Drop for Command {
    fn drop(&mut self) {
        // SAFETY: we own the command, with all that it holds.
        unsafe { bash_sys::dispose_command(self.0) }
    }
}
