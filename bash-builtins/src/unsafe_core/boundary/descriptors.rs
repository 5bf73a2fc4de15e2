//! Keeps what the library opens off the script's numbers, 0 to 9.
//!
//! A new descriptor is moved up at once. That closes the first one, which drops the
//! process's POSIX locks on the file, and it needs the call to be seen. Where either
//! is in doubt, the free numbers are filled with placeholders until bash runs again.

use super::presence::{self, Need};
use super::thread::Shell;
use std::ffi::c_int;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

const FIRST_PRIVATE: RawFd = 10;

/// The first is above bash's own 255, and above what scripts name in spite of its
/// manual, such as 42 and 200. The others are for a low `ulimit -n`.
const MINIMA: [RawFd; 3] = [256, 64, FIRST_PRIVATE];

/// A bit for each number.
static PLACEHOLDERS: AtomicU32 = AtomicU32::new(0);
static IS_RESERVED: AtomicBool = AtomicBool::new(false);
static SETS_LOCKS: AtomicBool = AtomicBool::new(false);

/// Whether the script takes this number for closed.
pub(crate) fn is_placeholder(fd: RawFd) -> bool {
    (0..FIRST_PRIVATE).contains(&fd) && PLACEHOLDERS.load(Relaxed) & 1 << fd != 0
}

/// Fills the free numbers until bash runs, if it is waiting for the library now.
pub(crate) fn reserve(_: &Shell) {
    reserve_from_any_thread();
}

fn reserve_from_any_thread() {
    if IS_RESERVED.load(Relaxed) {
        return;
    }
    presence::locked(|| {
        if presence::is_visiting() && !IS_RESERVED.load(Relaxed) {
            fill();
            IS_RESERVED.store(true, Relaxed);
            presence::leave_trace();
        }
    });
}

fn fill() {
    let mut fd: RawFd = bash_sys::private_libc::placeholder(-1);
    while (0..FIRST_PRIVATE).contains(&fd) {
        PLACEHOLDERS.fetch_or(1 << fd, Relaxed);
        if fd == FIRST_PRIVATE - 1 {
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
        IS_RESERVED.store(false, Relaxed);
        let mut left: u32 = PLACEHOLDERS.swap(0, Relaxed);
        while left != 0 {
            let first: u32 = left.trailing_zeros();
            let end: u32 = first + (left >> first).trailing_ones();
            // SAFETY: each of these is a placeholder, which has no other owner.
            unsafe { close_all(first, end) };
            left &= u32::MAX << end;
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

unsafe fn close_all(first: u32, end: u32) {
    // SAFETY: the caller owns these descriptors.
    unsafe {
        #[cfg(target_os = "linux")]
        if libc::syscall(libc::SYS_close_range, first, end - 1, 0) == 0 {
            return;
        }
        for fd in first..end {
            libc::close(fd as RawFd);
        }
    }
}

fn may_hold_locks() -> bool {
    SETS_LOCKS.load(Relaxed) || Need::OtherLibraries.is_set()
}

/// Whether closing one descriptor of the file drops no lock.
fn is_unlocked(fd: RawFd) -> bool {
    // Another thread could lock it between the question and the move.
    !may_hold_locks() || (!Need::Threads.is_set() && has_no_lock(fd))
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

pub(super) extern "C" fn before_open(is_movable: bool) {
    if !is_movable || may_hold_locks() {
        reserve_from_any_thread();
    }
}

pub(super) extern "C" fn after_open(fd: RawFd, is_file: bool) -> RawFd {
    if fd >= MINIMA[0] || (is_file && !is_unlocked(fd)) {
        return fd;
    }
    // SAFETY: nobody else has the new descriptor yet. A successful `close` leaves
    // `errno` alone.
    unsafe {
        let command: c_int = match libc::fcntl(fd, libc::F_GETFD) & libc::FD_CLOEXEC {
            0 => libc::F_DUPFD,
            _ => libc::F_DUPFD_CLOEXEC,
        };
        let moved: RawFd = duplicate_above(fd, command, fd);
        if moved < 0 && fd >= FIRST_PRIVATE {
            return fd;
        }
        libc::close(fd);
        moved
    }
}

pub(super) extern "C" fn duplicate(fd: RawFd, command: c_int) -> RawFd {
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

pub(super) extern "C" fn replaced(fd: RawFd) {
    if is_placeholder(fd) {
        PLACEHOLDERS.fetch_and(!(1 << fd), Relaxed);
    }
}

pub(super) extern "C" fn before_lock() {
    SETS_LOCKS.store(true, Relaxed);
}
