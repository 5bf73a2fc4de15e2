//! Knows the files on which this process may hold a POSIX lock. Closing any descriptor of
//! such a file releases the lock.

use super::syscalls::{Identity, identity, identity_of, status_at};
use crate::unsafe_core::interpose::in_use;
use bash_sys::private_libc::HOOKS;
use std::ffi::c_char;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

const UNUSED: RawFd = -1;

/// The numbers through which a lock has been set. They may be other files by now.
static NUMBERS: [AtomicI32; 64] = [const { AtomicI32::new(UNUSED) }; 64];
/// Once the numbers do not fit, every file counts as locked.
static HAS_OVERFLOWED: AtomicBool = AtomicBool::new(false);

pub(super) fn install_hooks() {
    HOOKS.before_lock.set(before_lock);
}

extern "C" fn before_lock(fd: RawFd) {
    let takes = |place: &AtomicI32| match place.compare_exchange(UNUSED, fd, Relaxed, Relaxed) {
        Ok(_) => true,
        Err(other) => other == fd,
    };
    if !NUMBERS.iter().any(takes) {
        HAS_OVERFLOWED.store(true, Relaxed);
    }
}

fn is_among_locked(file: impl FnOnce() -> Option<Identity>, except: RawFd) -> bool {
    let mut numbers = NUMBERS
        .iter()
        .map(|fd| fd.load(Relaxed))
        .take_while(|&fd| fd != UNUSED)
        .peekable();
    numbers.peek().is_some()
        && file().is_some_and(|file| {
            HAS_OVERFLOWED.load(Relaxed)
                || numbers.any(|fd| fd != except && identity_of(fd).ok() == Some(file))
        })
}

/// # Safety
///
/// `path` is a C string, or null.
pub(super) unsafe fn may_be_locked_at(dirfd: RawFd, path: *const c_char) -> bool {
    // SAFETY: the caller's promise, and this runs only if the path is not null.
    let file = || Some(identity(&unsafe { status_at(dirfd, path) }.ok()?));
    !path.is_null() && is_among_locked(file, UNUSED)
}

/// Whether the file behind a new descriptor may be locked. Other libraries set their locks
/// without the hook, so with those the kernel is asked.
pub(super) fn may_be_locked(fd: RawFd) -> bool {
    is_among_locked(|| identity_of(fd).ok(), fd)
        || (in_use::OTHER_LIBRARIES.is_used() && !has_no_lock(fd))
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn has_no_lock(fd: RawFd) -> bool {
    // SAFETY: zeros mean the whole file, and `fcntl` only writes to the struct.
    unsafe {
        let mut lock: libc::flock = std::mem::zeroed();
        lock.l_type = libc::F_WRLCK as _;
        // Unlike F_GETLK, this also reports the locks of the caller.
        libc::fcntl(fd, libc::F_OFD_GETLK, &mut lock) == 0 && lock.l_type == libc::F_UNLCK as _
    }
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
fn has_no_lock(_: RawFd) -> bool {
    false
}
