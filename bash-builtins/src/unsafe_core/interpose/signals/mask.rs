//! Changes the signal mask of the calling thread.

use std::ffi::c_int;
use std::{mem, ptr};

/// Blocks every signal on this thread while it lives.
pub(crate) struct AllBlocked(libc::sigset_t);

impl AllBlocked {
    pub(crate) fn new() -> AllBlocked {
        // SAFETY: each set is written by libc before it is read.
        unsafe {
            let (mut all, mut before): (libc::sigset_t, libc::sigset_t) = mem::zeroed();
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
            AllBlocked(before)
        }
    }
}

impl Drop for AllBlocked {
    fn drop(&mut self) {
        // SAFETY: the mask that `new` saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
    }
}

/// Blocks or unblocks SIGCHLD, and tells whether it was blocked before.
pub(super) fn change_sigchld(how: c_int) -> bool {
    // SAFETY: each set is written by libc before it is read.
    unsafe {
        let (mut sigchld, mut before): (libc::sigset_t, libc::sigset_t) = mem::zeroed();
        libc::sigemptyset(&mut sigchld);
        libc::sigaddset(&mut sigchld, libc::SIGCHLD);
        libc::pthread_sigmask(how, &sigchld, &mut before);
        libc::sigismember(&before, libc::SIGCHLD) == 1
    }
}

pub(crate) fn unblock_all() {
    // SAFETY: the set is written by libc before it is read.
    unsafe {
        let mut none: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::pthread_sigmask(libc::SIG_SETMASK, &none, ptr::null_mut());
    }
}
