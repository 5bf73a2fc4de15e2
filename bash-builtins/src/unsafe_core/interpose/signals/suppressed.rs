//! Signals that library code causes, and that bash must not act on. Each is caught or
//! blocked only until bash runs again.

use super::action::Action;
use super::handlers::{set_shells_action, shells_action};
use super::mask;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::syscalls::large_files;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::c_int;
use std::mem;

/// A signal, and while we catch it, the action that it had before.
struct Caught(c_int, Cell<Option<Action>>);

static SIGPIPE: ShellLocal<Caught> = ShellLocal::new(Caught(libc::SIGPIPE, Cell::new(None)));
static SIGXFSZ: ShellLocal<Caught> = ShellLocal::new(Caught(libc::SIGXFSZ, Cell::new(None)));
static HAS_READ_FILE_LIMIT: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
static HAS_BLOCKED_SIGCHLD: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

impl Caught {
    fn catch(&self, sh: &Shell) {
        // Unlike SIG_IGN, a handler is not passed on to programs.
        extern "C" fn do_nothing(_: c_int) {}

        if self.1.get().is_some() {
            return;
        }
        self.1.set(Some(shells_action(sh, self.0)));
        // SAFETY: `restore` takes the handler away before bash runs.
        unsafe { set_shells_action(sh, self.0, Action::of_handler(do_nothing, libc::SA_RESTART)) };
        frame::mark_needs_restore();
    }

    fn restore(&self, sh: &Shell) -> bool {
        // SAFETY: this is the action that `catch` found.
        let restore = |before| unsafe { set_shells_action(sh, self.0, before) };
        self.1.take().map(restore).is_some()
    }
}

/// Makes a write to a closed pipe fail with EPIPE, as in a Rust executable, even if that
/// write bypasses the private libc.
pub(crate) fn catch_sigpipe(sh: &Shell) {
    SIGPIPE.on(sh).catch(sh);
}

/// Standard output has lost its reader, so bash must get SIGPIPE, as after `echo`. It is
/// raised again if we had caught it, or if it went to a thread that has it blocked.
pub(crate) fn pass_sigpipe_to_bash(sh: &Shell, was_on_thread: bool) {
    if SIGPIPE.on(sh).restore(sh) || was_on_thread {
        // SAFETY: `raise` touches no memory.
        unsafe { libc::raise(libc::SIGPIPE) };
    }
}

/// Makes a write beyond `ulimit -f` fail with EFBIG, instead of killing the shell.
pub(crate) fn catch_sigxfsz(sh: &Shell) {
    if frame::shell_in_call().is_none() || HAS_READ_FILE_LIMIT.on(sh).replace(true) {
        return;
    }
    frame::mark_needs_restore();
    if files_are_limited() {
        SIGXFSZ.on(sh).catch(sh);
    }
}

/// Whether `ulimit -f` is set. That limit also applies to a file from `memfd_create`.
pub(crate) fn files_are_limited() -> bool {
    // SAFETY: zeros are a valid limit, and `getrlimit` only writes to it.
    unsafe {
        let mut limit: large_files::rlimit = mem::zeroed();
        large_files::getrlimit(libc::RLIMIT_FSIZE, &mut limit);
        limit.rlim_cur != large_files::RLIM_INFINITY
    }
}

/// Keeps bash's handler from reaping a child that library code will wait for.
pub(crate) fn block_sigchld(sh: &Shell) {
    if frame::shell_in_call().is_some() && !HAS_BLOCKED_SIGCHLD.on(sh).get() {
        let was_blocked: bool = mask::change_sigchld(libc::SIG_BLOCK);
        HAS_BLOCKED_SIGCHLD.on(sh).set(!was_blocked);
        frame::mark_needs_restore();
    }
}

pub(crate) fn unblock_sigchld(sh: &Shell) {
    if HAS_BLOCKED_SIGCHLD.on(sh).replace(false) {
        mask::change_sigchld(libc::SIG_UNBLOCK);
    }
}

pub(super) fn restore(sh: &Shell) {
    HAS_READ_FILE_LIMIT.on(sh).set(false);
    SIGPIPE.on(sh).restore(sh);
    SIGXFSZ.on(sh).restore(sh);
    unblock_sigchld(sh);
}
