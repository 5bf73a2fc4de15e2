//! Signals that library code would cause, and that bash must not act on. Each is
//! held off until bash runs again.

use crate::unsafe_core::presence;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::c_int;
use std::{mem, ptr};

/// The action that a muted signal had.
struct Muted(c_int, Cell<Option<libc::sigaction>>);

static SIGPIPE: ShellLocal<Muted> = ShellLocal::new(Muted(libc::SIGPIPE, Cell::new(None)));
static SIGXFSZ: ShellLocal<Muted> = ShellLocal::new(Muted(libc::SIGXFSZ, Cell::new(None)));
static KNOWS_FILE_LIMIT: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
static HOLDS_SIGCHLD: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

impl Muted {
    fn mute(&self) {
        // Unlike SIG_IGN, a handler is not passed on to programs.
        extern "C" fn do_nothing(_: c_int) {}

        if self.1.get().is_some() {
            return;
        }
        // SAFETY: zeros are a valid `sigaction`. `restore` takes the handler away
        // before bash runs, and so before the library can be unmapped.
        unsafe {
            let (mut action, mut before): (libc::sigaction, libc::sigaction) = mem::zeroed();
            action.sa_sigaction = do_nothing as extern "C" fn(c_int) as libc::sighandler_t;
            action.sa_flags = libc::SA_RESTART as _;
            libc::sigaction(self.0, &action, &mut before);
            self.1.set(Some(before));
        }
        presence::leave_trace();
    }

    fn restore(&self) -> bool {
        // SAFETY: it is the action that `mute` found.
        let restore = |before| unsafe { libc::sigaction(self.0, &before, ptr::null_mut()) };
        self.1.take().map(restore).is_some()
    }
}

/// For writes that cannot be seen: they get EPIPE, as in an executable.
pub(crate) fn mute_sigpipe(sh: &Shell) {
    SIGPIPE.on(sh).mute();
}

/// Standard output has no reader, and the signal that says so may have gone astray.
pub(crate) fn pass_on_sigpipe(sh: &Shell, was_on_thread: bool) {
    if SIGPIPE.on(sh).restore() || was_on_thread {
        // SAFETY: it touches no memory.
        unsafe { libc::raise(libc::SIGPIPE) };
    }
}

/// Makes a write beyond `ulimit -f` fail with EFBIG, instead of killing the shell.
pub(crate) fn survive_file_limit(sh: &Shell) {
    if presence::visiting_shell().is_none() || KNOWS_FILE_LIMIT.on(sh).replace(true) {
        return;
    }
    presence::leave_trace();
    if files_are_limited() {
        SIGXFSZ.on(sh).mute();
    }
}

/// Whether `ulimit -f` is set, which also holds for a file in memory.
pub(crate) fn files_are_limited() -> bool {
    // SAFETY: zeros are a valid limit, and `getrlimit` only writes to it.
    unsafe {
        let mut limit: libc::rlimit = mem::zeroed();
        libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit);
        limit.rlim_cur != libc::RLIM_INFINITY
    }
}

/// Keeps bash's handler from reaping a child that library code will wait for.
pub(crate) fn hold_sigchld(sh: &Shell) {
    if presence::visiting_shell().is_some() && !HOLDS_SIGCHLD.on(sh).get() {
        let was_blocked: bool = mask_sigchld(libc::SIG_BLOCK);
        HOLDS_SIGCHLD.on(sh).set(!was_blocked);
        presence::leave_trace();
    }
}

pub(crate) fn release_sigchld(sh: &Shell) {
    if HOLDS_SIGCHLD.on(sh).replace(false) {
        mask_sigchld(libc::SIG_UNBLOCK);
    }
}

/// Whether it was blocked before.
fn mask_sigchld(how: c_int) -> bool {
    // SAFETY: each set is written by libc before it is read.
    unsafe {
        let (mut sigchld, mut before): (libc::sigset_t, libc::sigset_t) = mem::zeroed();
        libc::sigemptyset(&mut sigchld);
        libc::sigaddset(&mut sigchld, libc::SIGCHLD);
        libc::pthread_sigmask(how, &sigchld, &mut before);
        libc::sigismember(&before, libc::SIGCHLD) == 1
    }
}

/// For the fork of another thread, whose program would inherit its mask.
pub(crate) fn unblock_all() {
    // SAFETY: the set is written by libc before it is read.
    unsafe {
        let mut none: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::pthread_sigmask(libc::SIG_SETMASK, &none, ptr::null_mut());
    }
}

pub(crate) fn restore(sh: &Shell) {
    KNOWS_FILE_LIMIT.on(sh).set(false);
    SIGPIPE.on(sh).restore();
    SIGXFSZ.on(sh).restore();
    release_sigchld(sh);
}
