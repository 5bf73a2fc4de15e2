//! The signal mask: the SDK's own changes, and undoing those of library code.

use super::handler_context;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc::{self, HOOKS};
use std::cell::Cell;
use std::ffi::c_int;
use std::{mem, ptr};

/// The mask of the shell's thread, if library code may have changed it since bash ran.
static SAVED: ShellLocal<Cell<Option<libc::sigset_t>>> = ShellLocal::new(Cell::new(None));

pub(super) fn install_hooks() {
    extern "C" fn before_sigmask() {
        // The mask of a handler ends with it.
        if let Some(sh) = frame::shell_in_call().filter(|_| !handler_context::is_in_handler()) {
            save(sh);
        }
    }

    HOOKS.before_sigmask.set(before_sigmask);
}

/// Changes the mask of this thread unseen by the hook, and gives the old one.
fn change(how: c_int, set: &libc::sigset_t) -> libc::sigset_t {
    // SAFETY: zeros are a valid set. libc reads the one, and writes the other.
    unsafe {
        let mut before: libc::sigset_t = mem::zeroed();
        private_libc::sigmask_unobserved(how, ptr::from_ref(set).cast(), (&raw mut before).cast());
        before
    }
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: zeros are a valid set, which these functions only change.
    unsafe {
        let mut set: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

/// Makes [`restore`] bring back the mask that the shell's thread has now.
pub(super) fn save(sh: &Shell) {
    if SAVED.on(sh).get().is_none() {
        SAVED
            .on(sh)
            .set(Some(change(libc::SIG_BLOCK, &set_of(&[]))));
        frame::mark_needs_restore();
    }
}

pub(super) fn restore(sh: &Shell) {
    if let Some(saved) = SAVED.on(sh).take() {
        change(libc::SIG_SETMASK, &saved);
    }
}

/// Blocks every signal on this thread while it lives.
pub(crate) struct AllBlocked(libc::sigset_t);

impl AllBlocked {
    pub(crate) fn new() -> AllBlocked {
        let mut all: libc::sigset_t = set_of(&[]);
        // SAFETY: this only changes the set.
        unsafe { libc::sigfillset(&mut all) };
        AllBlocked(change(libc::SIG_SETMASK, &all))
    }

    /// Gives `body` the mask from before. No value with a destructor is alive meanwhile,
    /// so `body` may jump.
    pub(crate) fn around<T>(body: impl FnOnce(&libc::sigset_t) -> T) -> T {
        let before: libc::sigset_t = mem::ManuallyDrop::new(AllBlocked::new()).0;
        let result: T = body(&before);
        change(libc::SIG_SETMASK, &before);
        result
    }
}

impl Drop for AllBlocked {
    fn drop(&mut self) {
        change(libc::SIG_SETMASK, &self.0);
    }
}

/// Blocks or unblocks SIGCHLD, and tells whether it was blocked before.
pub(super) fn change_sigchld(how: c_int) -> bool {
    let before: libc::sigset_t = change(how, &set_of(&[libc::SIGCHLD]));
    // SAFETY: this only reads the set.
    unsafe { libc::sigismember(&before, libc::SIGCHLD) == 1 }
}

pub(crate) fn unblock_all() {
    change(libc::SIG_SETMASK, &set_of(&[]));
}
