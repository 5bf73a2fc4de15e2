//! The terminal's modes around a program, as an interactive bash keeps them around its
//! own commands: one that is killed cannot put them back, so the shell does. The same
//! goes for library code that is lent the terminal.

use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals::handlers;
use crate::unsafe_core::interpose::signals::hangup::LENT_TERMINAL;
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};
use std::sync::atomic::Ordering::SeqCst;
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

/// The modes from before the terminal was lent. They come back when this is dropped.
pub(crate) struct Lent<'a> {
    terminal: BorrowedFd<'a>,
    saved: libc::termios,
    /// The descriptor of an enclosing loan, or -1.
    outer: RawFd,
}

impl<'a> Lent<'a> {
    pub(crate) fn new(_: &Shell, terminal: BorrowedFd<'a>) -> io::Result<Lent<'a>> {
        handlers::note_use_of_terminal();
        // SAFETY: zeros are valid modes, which `tcgetattr` overwrites.
        unsafe {
            let mut saved: libc::termios = mem::zeroed();
            match libc::tcgetattr(terminal.as_raw_fd(), &mut saved) {
                0 => Ok(Lent {
                    terminal,
                    saved,
                    outer: LENT_TERMINAL.swap(terminal.as_raw_fd(), SeqCst),
                }),
                _ => Err(io::Error::last_os_error()),
            }
        }
    }

    /// Whether this process may change the terminal, and is not a background job.
    pub(crate) fn is_in_foreground(&self) -> bool {
        // SAFETY: these calls touch no memory.
        unsafe { libc::tcgetpgrp(self.terminal.as_raw_fd()) == libc::getpgrp() }
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        LENT_TERMINAL.store(self.outer, SeqCst);
        if self.is_in_foreground() {
            let _not_interrupted: AllBlocked = AllBlocked::new();
            // SAFETY: `tcsetattr` only reads the modes.
            unsafe { libc::tcsetattr(self.terminal.as_raw_fd(), libc::TCSANOW, &self.saved) };
        }
    }
}
