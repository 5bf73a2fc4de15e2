//! The terminal's modes around a program, as an interactive bash keeps them around its
//! own commands: one that is killed cannot put them back, so the shell does.

use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::os::fd::RawFd;
use std::{fmt, mem};

/// The modes from just before a program started.
pub(crate) struct Modes {
    saved: libc::termios,
    context: Context,
}

/// The command line, or the editing of one, during which a program has started. Once that
/// is over, the program is like a background job, and the modes are no longer restored.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Context {
    terminal: RawFd,
    command_number: c_int,
    is_editing: bool,
}

impl Context {
    /// `None` unless an interactive shell has the terminal to itself.
    fn now(_: &Shell) -> Option<Context> {
        // SAFETY: plain variables of bash, and calls that touch no memory.
        unsafe {
            // In a pipeline, another command may have set modes of its own.
            let is_alone: bool = *bash_sys::subshell_environment() & bash_sys::SUBSHELL_PIPE == 0;
            let terminal: RawFd = *bash_sys::shell_tty();
            (*bash_sys::interactive_shell() != 0
                && is_alone
                && libc::tcgetpgrp(terminal) == libc::getpgrp())
            .then(|| Context {
                terminal,
                command_number: *bash_sys::current_command_number(),
                is_editing: bash_sys::compat::readline_has_terminal(),
            })
        }
    }
}

impl Modes {
    pub(crate) fn save(sh: &Shell) -> Option<Modes> {
        let context: Context = Context::now(sh)?;
        // SAFETY: zeros are valid modes, which `tcgetattr` overwrites.
        unsafe {
            let mut saved: libc::termios = mem::zeroed();
            (libc::tcgetattr(context.terminal, &mut saved) == 0).then_some(Modes { saved, context })
        }
    }

    pub(crate) fn restore(&self, sh: &Shell) {
        if Context::now(sh) == Some(self.context) {
            // SAFETY: `tcsetattr` only reads the modes.
            unsafe { libc::tcsetattr(self.context.terminal, libc::TCSANOW, &self.saved) };
        }
    }

    /// Makes bash adopt the current modes, so that the change of a program such as `stty` lasts.
    pub(crate) fn accept_changes(&self, sh: &Shell) {
        if Context::now(sh) == Some(self.context)
            && !self.context.is_editing
            && frame::ensure_code_may_run(sh).is_ok()
        {
            // SAFETY: the closure owns nothing. It is guarded because bash may assign to `LINES`.
            // A jump stays pending, so the error can be ignored.
            let _ =
                unsafe { guard::call_even_if_terminating(sh, || _ = bash_sys::get_tty_state()) };
        }
    }
}

impl fmt::Debug for Modes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.context.fmt(formatter)
    }
}
