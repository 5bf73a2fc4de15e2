//! The terminal's modes around a program, as an interactive bash keeps them around its
//! own commands: one that is killed cannot put them back, so the shell does.

use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::os::fd::RawFd;
use std::{fmt, mem};

/// The modes that a program has found.
pub(super) struct Modes {
    saved: libc::termios,
    moment: Moment,
}

/// A program that outlasts its moment is like a background job: the modes are not its.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Moment {
    terminal: RawFd,
    command_number: c_int,
    is_editing: bool,
}

impl Moment {
    /// `None` unless an interactive shell has the terminal to itself.
    fn now(_: &Shell) -> Option<Moment> {
        // SAFETY: plain variables of bash, and calls that touch no memory.
        unsafe {
            // In a pipeline, another command may have set modes of its own.
            let is_alone: bool = *bash_sys::subshell_environment() & bash_sys::SUBSHELL_PIPE == 0;
            let terminal: RawFd = *bash_sys::shell_tty();
            (*bash_sys::interactive_shell() != 0
                && is_alone
                && libc::tcgetpgrp(terminal) == libc::getpgrp())
            .then(|| Moment {
                terminal,
                command_number: *bash_sys::current_command_number(),
                is_editing: bash_sys::compat::readline_has_terminal(),
            })
        }
    }
}

impl Modes {
    pub(super) fn save(sh: &Shell) -> Option<Modes> {
        let moment: Moment = Moment::now(sh)?;
        // SAFETY: zeros are valid modes, which `tcgetattr` overwrites.
        unsafe {
            let mut saved: libc::termios = mem::zeroed();
            (libc::tcgetattr(moment.terminal, &mut saved) == 0).then_some(Modes { saved, moment })
        }
    }

    pub(super) fn restore(&self, sh: &Shell) {
        if Moment::now(sh) == Some(self.moment) {
            // SAFETY: it only reads the modes.
            unsafe { libc::tcsetattr(self.moment.terminal, libc::TCSANOW, &self.saved) };
        }
    }

    /// Makes what a program such as `stty` has left the modes that bash returns to.
    pub(super) fn accept_changes(&self, sh: &Shell) {
        if Moment::now(sh) == Some(self.moment)
            && !self.moment.is_editing
            && frame::ensure_code_may_run(sh).is_ok()
        {
            // SAFETY: it may assign to `LINES`, hence the guard. A jump stays pending.
            let _ = unsafe { guard::complete(sh, || _ = bash_sys::get_tty_state()) };
        }
    }
}

impl fmt::Debug for Modes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.moment.fmt(formatter)
    }
}
