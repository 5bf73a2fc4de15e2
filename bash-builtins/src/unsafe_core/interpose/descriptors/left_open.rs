//! Knows the descriptors that library code has opened and not closed.
//!
//! A static is never dropped, so each load of the library would open its descriptors anew,
//! until none is left. They are closed when it is unmapped, as `exec` would close them.

use super::syscalls;
use crate::unsafe_core::interpose::in_use;
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::HOOKS;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A descriptor with a higher number stays open.
static IS_OURS: [AtomicBool; 4096] = [const { AtomicBool::new(false) }; 4096];

pub(super) fn install_hooks() {
    HOOKS.before_close.set(disown);
}

fn mark(fd: RawFd, is_ours: bool) {
    if let Some(flag) = IS_OURS.get(fd as usize) {
        flag.store(is_ours, Relaxed);
    }
}

/// Passes on the result of a call that opens a descriptor.
pub(super) fn note_opened(fd: RawFd) -> RawFd {
    mark(fd, true);
    fd
}

/// The descriptor is being closed, or has another owner now.
pub(crate) extern "C" fn disown(fd: RawFd) {
    mark(fd, false);
}

/// # Safety
///
/// The library is being unmapped, and no owner of a descriptor runs again.
pub(in crate::unsafe_core) unsafe fn close_all(_: &Shell) {
    // Another library may have closed one unseen, so its number may be someone else's.
    if in_use::OTHER_LIBRARIES.is_used() {
        return;
    }
    for (fd, is_ours) in (0..).zip(&IS_OURS) {
        // If the script has reused the number, the flag is not set.
        if is_ours.load(Relaxed) && syscalls::is_close_on_exec(fd) {
            // SAFETY: the caller's promise.
            unsafe { libc::close(fd) };
        }
    }
}
