//! Fills the free low numbers with descriptors that can be neither read nor written, so
//! that whatever is opened next gets a higher one. They are closed before bash runs.

use super::syscalls;
use crate::unsafe_core::frame::{self, IN_CALL_LOCK};
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::{self, HOOKS, MINIMA};
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

/// The numbers 0 to 9 belong to the script. Bash picks its own from here up.
pub(crate) const FIRST_ABOVE_SCRIPT: RawFd = MINIMA[2];
/// Where the library's descriptors start, unless `ulimit -n` is lower.
pub(super) const FIRST_HIGH: RawFd = MINIMA[0];

static PLACEHOLDERS: [AtomicBool; FIRST_HIGH as usize] =
    [const { AtomicBool::new(false) }; FIRST_HIGH as usize];
/// No number below this one is free.
static RESERVED_BELOW: AtomicI32 = AtomicI32::new(0);

pub(super) fn install_hooks() {
    HOOKS.before_open_in_place.set(reserve);
    HOOKS.after_dup2.set(after_dup2);
}

/// Whether this number holds a placeholder, and so is closed as far as the script knows.
pub(crate) fn is_placeholder(fd: RawFd) -> bool {
    PLACEHOLDERS
        .get(fd as usize)
        .is_some_and(|flag| flag.load(Relaxed))
}

/// Fills the script's free numbers. Any thread may call this, but it does nothing while
/// bash is running.
pub(crate) extern "C" fn reserve() {
    reserve_below(FIRST_ABOVE_SCRIPT);
}

pub(super) fn reserve_below(end: RawFd) {
    if RESERVED_BELOW.load(Relaxed) >= end {
        return;
    }
    IN_CALL_LOCK.with(|| {
        if frame::is_in_call() && RESERVED_BELOW.load(Relaxed) < end {
            fill(end);
            RESERVED_BELOW.store(end, Relaxed);
            frame::mark_needs_restore();
        }
    });
}

/// Comes after one of the script's numbers has been closed in the middle of a call.
pub(super) fn refill(fd: RawFd) {
    IN_CALL_LOCK.with(|| {
        if fd < RESERVED_BELOW.load(Relaxed) {
            fill(RESERVED_BELOW.load(Relaxed));
        }
    });
}

fn fill(end: RawFd) {
    let mut fd: RawFd = private_libc::placeholder(-1);
    while (0..end).contains(&fd) {
        PLACEHOLDERS[fd as usize].store(true, Relaxed);
        if fd == end - 1 {
            return;
        }
        fd = private_libc::placeholder(fd);
    }
    if fd >= 0 {
        // SAFETY: this descriptor was opened above, and has no other owner.
        unsafe { libc::close(fd) };
    }
}

/// Closes all placeholders, each run of them with one system call.
pub(crate) fn release(_: &Shell) {
    IN_CALL_LOCK.with(|| {
        let (mut first, end): (RawFd, RawFd) = (0, RESERVED_BELOW.swap(0, Relaxed));
        for fd in 0..=end {
            if is_placeholder(fd) {
                PLACEHOLDERS[fd as usize].store(false, Relaxed);
                continue;
            }
            if first < fd {
                // SAFETY: each of these was a placeholder, which has no other owner.
                unsafe { syscalls::close_range(first, fd - 1) };
            }
            first = fd + 1;
        }
    });
}

/// Something has replaced the placeholder, and must not be closed in its stead.
extern "C" fn after_dup2(fd: RawFd) {
    PLACEHOLDERS
        .get(fd as usize)
        .inspect(|flag| flag.store(false, Relaxed));
}
