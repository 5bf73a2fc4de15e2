//! Keeps what the library opens off the script's numbers, 0 to 9.
//!
//! A new descriptor is moved up at once. That closes the first one, which drops the
//! process's POSIX locks on the file, and it needs the call to be seen. Where either
//! is in doubt, the free numbers are filled with placeholders until bash runs again.

pub(crate) mod file_locks;

use crate::unsafe_core::presence;
use crate::unsafe_core::shell::Shell;
use std::ffi::{c_char, c_int};
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

const FIRST_PRIVATE: RawFd = 10;

/// The first is above bash's own 255, and above what scripts name in spite of its
/// manual, such as 42 and 200. The others are for a low `ulimit -n`.
const MINIMA: [RawFd; 3] = [256, 64, FIRST_PRIVATE];

static PLACEHOLDERS: [AtomicBool; MINIMA[0] as usize] =
    [const { AtomicBool::new(false) }; MINIMA[0] as usize];
/// No number below it is free.
static RESERVED_BELOW: AtomicI32 = AtomicI32::new(0);

/// Whether the script takes this number for closed.
pub(crate) fn is_placeholder(fd: RawFd) -> bool {
    PLACEHOLDERS
        .get(fd as usize)
        .is_some_and(|flag| flag.load(Relaxed))
}

/// Fills the script's free numbers until bash runs, if it is waiting for the library now.
pub(crate) fn reserve(_: &Shell) {
    reserve_from_any_thread();
}

pub(crate) extern "C" fn reserve_from_any_thread() {
    reserve_below(FIRST_PRIVATE);
}

fn reserve_below(end: RawFd) {
    if RESERVED_BELOW.load(Relaxed) >= end {
        return;
    }
    presence::locked(|| {
        if presence::is_visiting() && RESERVED_BELOW.load(Relaxed) < end {
            fill(end);
            RESERVED_BELOW.store(end, Relaxed);
            presence::leave_trace();
        }
    });
}

fn fill(end: RawFd) {
    let mut fd: RawFd = bash_sys::private_libc::placeholder(-1);
    while (0..end).contains(&fd) {
        PLACEHOLDERS[fd as usize].store(true, Relaxed);
        if fd == end - 1 {
            return;
        }
        fd = bash_sys::private_libc::placeholder(fd);
    }
    if fd >= 0 {
        // SAFETY: it was opened here.
        unsafe { libc::close(fd) };
    }
}

/// Shows the numbers as the script left them.
pub(crate) fn release(_: &Shell) {
    presence::locked(|| {
        let (mut first, end): (RawFd, RawFd) = (0, RESERVED_BELOW.swap(0, Relaxed));
        for fd in 0..=end {
            if is_placeholder(fd) {
                PLACEHOLDERS[fd as usize].store(false, Relaxed);
                continue;
            }
            if first < fd {
                // SAFETY: each of these was a placeholder, which has no other owner.
                unsafe { close_range(first, fd - 1) };
            }
            first = fd + 1;
        }
    });
}

/// A number of the script that was opened unseen: no redirection sets close-on-exec.
pub(crate) fn find_intruder(_: &Shell) -> Option<RawFd> {
    // SAFETY: it touches no memory.
    let is_private = |&fd: &RawFd| unsafe { libc::fcntl(fd, libc::F_GETFD) == libc::FD_CLOEXEC };
    (0..FIRST_PRIVATE)
        .filter(|&fd| !is_placeholder(fd))
        .find(is_private)
}

/// Closes the descriptors from `first` to `last`.
///
/// # Safety
///
/// No owner of one of them runs again.
pub(crate) unsafe fn close_range(first: RawFd, last: RawFd) {
    // SAFETY: the caller's promise.
    unsafe {
        #[cfg(target_os = "linux")]
        if libc::syscall(libc::SYS_close_range, first, last, 0) == 0 {
            return;
        }
        let limit = libc::sysconf(libc::_SC_OPEN_MAX).clamp(1024, 65536) as RawFd;
        for fd in first..=last.min(limit) {
            libc::close(fd);
        }
    }
}

/// A file that is locked cannot be moved, so it must land high by itself.
///
/// # Safety
///
/// `path` is a C string, or null.
pub(crate) unsafe extern "C" fn before_open(folder: RawFd, path: *const c_char) {
    /// What a low limit must leave for the library's own descriptors.
    const ROOM: RawFd = 32;
    // SAFETY: the caller's promise.
    if unsafe { file_locks::may_cover_path(folder, path) } {
        // SAFETY: it touches no memory.
        let limit: RawFd = unsafe { libc::sysconf(libc::_SC_OPEN_MAX) }
            .try_into()
            .unwrap_or(RawFd::MAX);
        let end: Option<RawFd> = MINIMA.into_iter().find(|minimum| minimum + ROOM <= limit);
        reserve_below(end.unwrap_or(FIRST_PRIVATE));
    }
}

pub(crate) extern "C" fn after_open(fd: RawFd, is_file: bool) -> RawFd {
    if fd >= MINIMA[0] {
        return fd;
    }
    let is_locked: bool = is_file && file_locks::may_cover(fd);
    if is_locked && fd >= FIRST_PRIVATE {
        return fd;
    }
    // SAFETY: nobody else has the new descriptor yet. Neither of the last two calls
    // changes `errno` when it succeeds.
    unsafe {
        let command: c_int = match libc::fcntl(fd, libc::F_GETFD) & libc::FD_CLOEXEC {
            0 => libc::F_DUPFD,
            _ => libc::F_DUPFD_CLOEXEC,
        };
        let moved: RawFd = duplicate_above(fd, command, fd);
        if moved < 0 && fd >= FIRST_PRIVATE {
            return fd;
        }
        if is_locked {
            // A thread has opened it while the script runs. It is never used again.
            libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC);
        } else {
            libc::close(fd);
        }
        moved
    }
}

pub(crate) extern "C" fn duplicate(fd: RawFd, command: c_int) -> RawFd {
    if is_placeholder(fd) {
        bash_sys::private_libc::set_errno(libc::EBADF);
        return -1;
    }
    duplicate_above(fd, command, 0)
}

fn duplicate_above(fd: RawFd, command: c_int, floor: RawFd) -> RawFd {
    for minimum in MINIMA.into_iter().filter(|&minimum| minimum > floor) {
        // SAFETY: it touches no memory.
        let copy: RawFd = unsafe { libc::fcntl(fd, command, minimum) };
        if copy >= 0 || std::io::Error::last_os_error().raw_os_error() == Some(libc::EBADF) {
            return copy;
        }
    }
    bash_sys::private_libc::set_errno(libc::EMFILE);
    -1
}

pub(crate) extern "C" fn replaced(fd: RawFd) {
    PLACEHOLDERS
        .get(fd as usize)
        .inspect(|flag| flag.store(false, Relaxed));
}
