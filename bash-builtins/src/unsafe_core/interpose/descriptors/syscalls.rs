//! Plain system calls, as safe functions. None retries after a signal by itself.

use bash_sys::private_libc::read_unobserved;
use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::time::Duration;
use std::{io, ptr};

pub(crate) use large_files::stat as FileStatus;

/// With 32 bits, glibc's plain forms refuse a file of 2 GiB or a large inode number, and
/// report a limit beyond 4 GiB as none.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(in crate::unsafe_core) mod large_files {
    pub(crate) use libc::{
        RLIM64_INFINITY as RLIM_INFINITY, fstat64 as fstat, fstatat64 as fstatat,
        getrlimit64 as getrlimit, lseek64 as lseek, open64 as open, rlimit64 as rlimit,
        stat64 as stat,
    };
}
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(in crate::unsafe_core) use libc as large_files;

/// The longest time limit of one wait. A signal that comes just before the wait does not
/// interrupt it, and is noticed after this long at the latest.
pub(crate) const LONGEST_WAIT: Duration = Duration::from_millis(50);

/// Turns a negative result into the error in `errno`.
pub(in crate::unsafe_core) fn checked<T: PartialOrd + Default>(result: T) -> io::Result<T> {
    if result < T::default() {
        Err(io::Error::last_os_error())
    } else {
        Ok(result)
    }
}

/// Retries after any signal. This is for a short wait, or one that must not be given up.
pub(in crate::unsafe_core) fn despite_signals<T>(
    mut attempt: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

pub(crate) fn not_open() -> io::Error {
    io::Error::from_raw_os_error(libc::EBADF)
}

pub(crate) fn read(fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    // SAFETY: the pointer and the length describe one slice.
    let count: isize = unsafe { read_unobserved(fd, buffer.as_mut_ptr().cast(), buffer.len()) };
    checked(count).map(|count| count as usize)
}

pub(crate) fn write(fd: RawFd, data: &[u8]) -> io::Result<usize> {
    // SAFETY: the pointer and the length describe one slice.
    let count: isize = unsafe { libc::write(fd, data.as_ptr().cast(), data.len()) };
    checked(count).map(|count| count as usize)
}

/// Copies what has arrived on a socket, without taking it and without waiting.
pub(crate) fn peek_at_socket(fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    let flags: c_int = libc::MSG_PEEK | libc::MSG_DONTWAIT;
    // SAFETY: the pointer and the length describe one slice.
    let count: isize = unsafe { libc::recv(fd, buffer.as_mut_ptr().cast(), buffer.len(), flags) };
    checked(count).map(|count| count as usize)
}

/// Copies what has arrived in one pipe to another, without taking it and without waiting.
#[cfg(target_os = "linux")]
pub(crate) fn tee(from: RawFd, to: RawFd, length: usize) -> io::Result<usize> {
    // SAFETY: `tee` touches no memory.
    let count: isize = unsafe { libc::tee(from, to, length, libc::SPLICE_F_NONBLOCK) };
    checked(count).map(|count| count as usize)
}

/// Reads from a pipe, and fails instead of waiting. `O_NONBLOCK` cannot be used for that,
/// because other processes would see the flag.
///
/// `fd` must not be [writable](is_writable), or `vmsplice` would write to the pipe.
#[cfg(target_os = "linux")]
pub(crate) fn read_pipe_at_once(fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    let part = libc::iovec {
        iov_base: buffer.as_mut_ptr().cast(),
        iov_len: buffer.len(),
    };
    let (parts, flags): (usize, libc::c_uint) = (1, libc::SPLICE_F_NONBLOCK);
    // SAFETY: `part` describes one slice. The private `vmsplice` would take this for output.
    let count: libc::c_long = unsafe { libc::syscall(libc::SYS_vmsplice, fd, &part, parts, flags) };
    checked(count).map(|count| count as usize)
}

/// Moves the position by `distance`, and gives the new one.
pub(crate) fn seek(fd: RawFd, distance: libc::off_t) -> io::Result<i64> {
    // SAFETY: `lseek` touches no memory.
    checked(unsafe { large_files::lseek(fd, distance as _, libc::SEEK_CUR) })
}

/// Gives how many of the requests are ready.
pub(crate) fn poll(requests: &mut [libc::pollfd], timeout_ms: c_int) -> io::Result<c_int> {
    let count = requests.len() as libc::nfds_t;
    // SAFETY: the pointer and the count describe one slice.
    checked(unsafe { libc::poll(requests.as_mut_ptr(), count, timeout_ms) })
}

/// [`poll`], with `mask` as the signal mask while it waits. The error is an `errno`.
pub(crate) fn poll_with_mask(
    requests: &mut [libc::pollfd],
    limit: Option<Duration>,
    mask: &libc::sigset_t,
) -> Result<c_int, c_int> {
    /// A longer wait may overflow some type on the way. It only ends early.
    const LONGEST: Duration = Duration::from_secs(7 * 24 * 60 * 60);
    let limit: Option<Duration> = limit.map(|limit| limit.min(LONGEST));
    // SAFETY: zeros are a valid time. The pointer and the count describe one slice.
    #[cfg(not(target_vendor = "apple"))]
    let outcome: io::Result<c_int> = unsafe {
        let time: Option<libc::timespec> = limit.map(|limit| {
            let mut time: libc::timespec = std::mem::zeroed();
            (time.tv_sec, time.tv_nsec) = (limit.as_secs() as _, limit.subsec_nanos() as _);
            time
        });
        let time: *const libc::timespec = time.as_ref().map_or(std::ptr::null(), |time| time);
        let count = requests.len() as libc::nfds_t;
        checked(libc::ppoll(requests.as_mut_ptr(), count, time, mask))
    };
    // macOS has no `ppoll`, so there a signal just before the wait does not end it.
    #[cfg(target_vendor = "apple")]
    let outcome: io::Result<c_int> = {
        // SAFETY: this only reads the set.
        unsafe { libc::sigprocmask(libc::SIG_SETMASK, mask, std::ptr::null_mut()) };
        poll(
            requests,
            limit.map_or(-1, |limit| limit.as_nanos().div_ceil(1_000_000) as c_int),
        )
    };
    outcome.map_err(|error| error.raw_os_error().unwrap_or(libc::EIO))
}

/// Which of the descriptors can be read without blocking. A negative one is skipped.
pub(crate) fn readable<const N: usize>(fds: [RawFd; N], timeout_ms: i32) -> io::Result<[bool; N]> {
    let mut requests = fds.map(|fd| libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    });
    poll(&mut requests, timeout_ms)?;
    Ok(requests.map(|request| request.revents != 0))
}

/// Waits until any is [`readable`]. After [`LONGEST_WAIT`] it fails as interrupted, so that
/// `interrupt::retry` checks the signals and calls it again.
pub(crate) fn wait_to_read<const N: usize>(fds: [RawFd; N]) -> io::Result<[bool; N]> {
    let ready: [bool; N] = readable(fds, LONGEST_WAIT.as_millis() as i32)?;
    match ready.contains(&true) {
        true => Ok(ready),
        false => Err(io::ErrorKind::Interrupted.into()),
    }
}

/// Sleeps for `duration`, but no longer than [`LONGEST_WAIT`].
pub(crate) fn sleep(duration: Duration) -> io::Result<()> {
    let time = libc::timespec {
        tv_sec: 0,
        tv_nsec: duration.min(LONGEST_WAIT).subsec_nanos() as _,
    };
    // SAFETY: `nanosleep` only reads the time.
    checked(unsafe { libc::nanosleep(&time, ptr::null_mut()) }).map(drop)
}

pub(crate) fn status(fd: RawFd) -> io::Result<FileStatus> {
    let mut status: MaybeUninit<FileStatus> = MaybeUninit::uninit();
    // SAFETY: `fstat` fills the buffer when it succeeds.
    match checked(unsafe { large_files::fstat(fd, status.as_mut_ptr()) }) {
        // SAFETY: it has succeeded.
        Ok(_) => Ok(unsafe { status.assume_init() }),
        // SAFETY: the path is a C string.
        Err(error) => unsafe { despite_late_time(error, fd, c"".as_ptr()) },
    }
}

/// # Safety
///
/// `path` is a C string.
pub(super) unsafe fn status_at(dirfd: RawFd, path: *const libc::c_char) -> io::Result<FileStatus> {
    let mut status: MaybeUninit<FileStatus> = MaybeUninit::uninit();
    // SAFETY: the caller's promise, and `fstatat` fills the buffer when it succeeds.
    unsafe {
        match checked(large_files::fstatat(dirfd, path, status.as_mut_ptr(), 0)) {
            Ok(_) => Ok(status.assume_init()),
            Err(error) => despite_late_time(error, dirfd, path),
        }
    }
}

/// With 32-bit time, glibc refuses a file that is dated after 2038. The kernel only cuts
/// off the times, which the SDK does not use. An empty path means `dirfd` itself.
///
/// # Safety
///
/// `path` is a C string.
#[allow(unused_variables, reason = "only some platforms use them")]
unsafe fn despite_late_time(
    error: io::Error,
    dirfd: RawFd,
    path: *const libc::c_char,
) -> io::Result<FileStatus> {
    #[cfg(all(
        target_os = "linux",
        target_env = "gnu",
        any(target_arch = "x86", target_arch = "arm")
    ))]
    if error.raw_os_error() == Some(libc::EOVERFLOW) {
        // SAFETY: the caller's promise. Zeros are a valid status, and where glibc can give
        // this error, its struct is laid out as the kernel's.
        return unsafe {
            let mut status: FileStatus = std::mem::zeroed();
            let flags: c_int = libc::AT_EMPTY_PATH;
            checked(libc::syscall(
                libc::SYS_fstatat64,
                dirfd,
                path,
                &raw mut status,
                flags,
            ))
            .map(|_| status)
        };
    }
    Err(error)
}

/// The device and the inode, which together tell a file from every other.
pub(in crate::unsafe_core) type Identity = (u64, u64);

#[allow(
    clippy::unnecessary_cast,
    reason = "the types differ between platforms"
)]
pub(super) fn identity(status: &FileStatus) -> Identity {
    (status.st_dev as u64, status.st_ino as u64)
}

pub(in crate::unsafe_core) fn identity_of(fd: RawFd) -> io::Result<Identity> {
    status(fd).map(|status| identity(&status))
}

/// Copies `fd` to the first free number from `minimum`. The private libc raises a minimum
/// that is among the script's numbers.
pub(crate) fn duplicate(fd: RawFd, minimum: RawFd, close_on_exec: bool) -> io::Result<OwnedFd> {
    let command: c_int = match close_on_exec {
        true => libc::F_DUPFD_CLOEXEC,
        false => libc::F_DUPFD,
    };
    // SAFETY: neither command touches memory, and the copy has no other owner.
    unsafe { checked(libc::fcntl(fd, command, minimum)).map(|copy| OwnedFd::from_raw_fd(copy)) }
}

/// It is false for a number that is not open.
pub(crate) fn is_close_on_exec(fd: RawFd) -> bool {
    // SAFETY: this command touches no memory.
    checked(unsafe { libc::fcntl(fd, libc::F_GETFD) })
        .is_ok_and(|flags| flags & libc::FD_CLOEXEC != 0)
}

/// Lets programs inherit the descriptor.
pub(crate) fn keep_on_exec(fd: OwnedFd) -> io::Result<OwnedFd> {
    // SAFETY: this command touches no memory.
    checked(unsafe { libc::fcntl(fd.as_raw_fd(), libc::F_SETFD, 0) }).map(|_| fd)
}

pub(crate) fn is_writable(fd: RawFd) -> io::Result<bool> {
    // SAFETY: this command touches no memory.
    let flags: c_int = checked(unsafe { libc::fcntl(fd, libc::F_GETFL) })?;
    Ok(flags & libc::O_ACCMODE != libc::O_RDONLY)
}

/// Closes the descriptors from `first` to `last`.
///
/// # Safety
///
/// No owner of one of them runs again.
pub(in crate::unsafe_core) unsafe fn close_range(first: RawFd, last: RawFd) {
    // SAFETY: the caller's promise.
    unsafe {
        #[cfg(target_os = "linux")]
        if libc::syscall(libc::SYS_close_range, first, last, 0) == 0 {
            return;
        }
        for fd in first..=last.min(descriptor_limit()) {
            libc::close(fd);
        }
    }
}

/// How far to go where each number has to be tried.
pub(in crate::unsafe_core) fn descriptor_limit() -> RawFd {
    // SAFETY: `sysconf` touches no memory.
    unsafe { libc::sysconf(libc::_SC_OPEN_MAX) }.clamp(1024, 65536) as RawFd
}
