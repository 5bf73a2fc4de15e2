//! Moves each new descriptor off the script's numbers.

use super::placeholders::{self, FIRST_ABOVE_SCRIPT, FIRST_HIGH};
use super::{file_locks, left_open};
use bash_sys::private_libc::{self, HOOKS, MINIMA, duplicate_high};
use std::ffi::{c_char, c_int};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};

pub(super) fn install_hooks() {
    HOOKS.before_open.set(before_open);
    HOOKS.after_open.set(after_open);
    HOOKS.duplicate.set(duplicate);
}

/// A file that may be locked cannot be moved afterwards, so it must get a high number from
/// the kernel.
///
/// # Safety
///
/// `path` is a C string, or null.
unsafe extern "C" fn before_open(dirfd: RawFd, path: *const c_char) {
    /// How many numbers must be left between the placeholders and `ulimit -n`.
    const ROOM: RawFd = 32;
    // The path may be `/dev/stdin`.
    private_libc::before_other_read();
    // SAFETY: the caller's promise.
    if unsafe { file_locks::may_be_locked_at(dirfd, path) } {
        // SAFETY: `sysconf` touches no memory.
        let limit: RawFd = unsafe { libc::sysconf(libc::_SC_OPEN_MAX) }
            .try_into()
            .unwrap_or(RawFd::MAX);
        let end: Option<RawFd> = MINIMA.into_iter().find(|minimum| minimum + ROOM <= limit);
        placeholders::reserve_below(end.unwrap_or(FIRST_ABOVE_SCRIPT));
    }
}

extern "C" fn after_open(fd: RawFd, is_file: bool) -> RawFd {
    left_open::note_opened(move_up(fd, is_file))
}

fn move_up(fd: RawFd, is_file: bool) -> RawFd {
    if fd >= FIRST_HIGH {
        return fd;
    }
    let is_locked: bool = is_file && file_locks::may_be_locked(fd);
    if is_locked && fd >= FIRST_ABOVE_SCRIPT {
        return fd;
    }
    // SAFETY: nobody else has the new descriptor yet. Neither of the last two calls
    // changes `errno` when it succeeds.
    unsafe {
        let command: c_int = match libc::fcntl(fd, libc::F_GETFD) & libc::FD_CLOEXEC {
            0 => libc::F_DUPFD,
            _ => libc::F_DUPFD_CLOEXEC,
        };
        let moved: RawFd = duplicate_high(fd, command, fd);
        if moved < 0 && fd >= FIRST_ABOVE_SCRIPT {
            return fd;
        }
        if is_locked {
            // A thread has opened the file while bash was running, so no placeholders were
            // there. Closing the low number would release the lock, so it is left open, unused.
            libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC);
        } else {
            libc::close(fd);
        }
        moved
    }
}

extern "C" fn duplicate(fd: RawFd, command: c_int) -> RawFd {
    if placeholders::is_placeholder(fd) {
        private_libc::set_errno(libc::EBADF);
        return -1;
    }
    private_libc::before_other_read();
    // SAFETY: the private libc calls this hook with one of those two commands.
    left_open::note_opened(unsafe { duplicate_high(fd, command, 0) })
}

/// Moves a descriptor of the SDK off the script's numbers, if `ulimit -n` allows it. The
/// hooks have done so already, except in a library of hand-written builtins.
pub(crate) fn move_high(fd: OwnedFd) -> OwnedFd {
    if fd.as_raw_fd() >= FIRST_ABOVE_SCRIPT {
        return fd;
    }
    // SAFETY: the command is one of the two allowed, and the copy has no other owner.
    unsafe {
        match duplicate_high(fd.as_raw_fd(), libc::F_DUPFD_CLOEXEC, 0) {
            ..0 => fd,
            copy => OwnedFd::from_raw_fd(copy),
        }
    }
}
