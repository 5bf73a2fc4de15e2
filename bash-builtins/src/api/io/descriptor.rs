//! System calls on descriptors, and those that the SDK owns.

use crate::unsafe_core::interpose::descriptors::is_placeholder;
use crate::unsafe_core::interpose::stdio::read_ahead;
use crate::unsafe_core::shell::Shell;
use std::fs::File;
use std::io;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::fs::FileExt;
use std::time::Duration;

/// Scripts name the numbers below this, and bash picks its own from here up.
pub(super) const FIRST_UNNAMED: RawFd = 10;

/// Where the library's descriptors start, unless `ulimit -n` is lower.
const FIRST_SPARE: RawFd = 256;

/// The longest wait that has a time limit, in case a signal comes just before it.
pub(crate) const SLICE: Duration = Duration::from_millis(50);

pub(crate) fn checked<T: PartialOrd + Default>(result: T) -> io::Result<T> {
    if result < T::default() {
        Err(io::Error::last_os_error())
    } else {
        Ok(result)
    }
}

pub(crate) fn read(fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    // SAFETY: the pointer and the length describe one slice.
    let count: isize = unsafe { libc::read(fd, buffer.as_mut_ptr().cast(), buffer.len()) };
    checked(count).map(|count| count as usize)
}

/// Which of the descriptors can be read without blocking. A negative one is skipped.
pub(crate) fn readable<const N: usize>(fds: [RawFd; N], timeout_ms: i32) -> io::Result<[bool; N]> {
    let mut requests = fds.map(|fd| libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    });
    // SAFETY: the pointer and the count describe one array.
    checked(unsafe { libc::poll(requests.as_mut_ptr(), N as libc::nfds_t, timeout_ms) })?;
    Ok(requests.map(|request| request.revents != 0))
}

/// One attempt for `guard::interruptible` to wait until any is [`readable`].
pub(crate) fn wait_to_read<const N: usize>(fds: [RawFd; N]) -> io::Result<[bool; N]> {
    let ready: [bool; N] = readable(fds, SLICE.as_millis() as i32)?;
    match ready.contains(&true) {
        true => Ok(ready),
        false => Err(io::ErrorKind::Interrupted.into()),
    }
}

pub(crate) fn status(fd: RawFd) -> io::Result<libc::stat> {
    let mut status: MaybeUninit<libc::stat> = MaybeUninit::uninit();
    // SAFETY: `fstat` fills the buffer when it succeeds.
    unsafe { checked(libc::fstat(fd, status.as_mut_ptr())).map(|_| status.assume_init()) }
}

pub(super) fn not_open() -> io::Error {
    io::Error::from_raw_os_error(libc::EBADF)
}

/// Whether bash reads the script itself from this descriptor.
pub(super) fn is_script_input(_: &Shell, fd: RawFd) -> bool {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::default_buffered_input() == fd }
}

/// Makes the position of one of the script's descriptors what the script expects.
pub(super) fn take_over(sh: &Shell, fd: RawFd) -> io::Result<RawFd> {
    read_ahead::give_back(sh);
    if fd < 0 || is_placeholder(fd) {
        return Err(not_open());
    }
    if is_script_input(sh, fd) {
        // SAFETY: bash has read ahead; this only seeks back.
        unsafe { bash_sys::sync_buffered_stream(fd) };
    }
    Ok(fd)
}

/// Moves a descriptor off the script's numbers, if the limit on them allows. The
/// private libc has done so already, except in a library of hand-written builtins.
pub(crate) fn move_aside(fd: OwnedFd) -> OwnedFd {
    if fd.as_raw_fd() >= FIRST_UNNAMED {
        return fd;
    }
    let copy = |minimum: RawFd| duplicate(fd.as_raw_fd(), libc::F_DUPFD_CLOEXEC, minimum);
    copy(FIRST_SPARE)
        .or_else(|_| copy(FIRST_UNNAMED))
        .unwrap_or(fd)
}

/// With `F_DUPFD` or `F_DUPFD_CLOEXEC`.
pub(super) fn duplicate(fd: RawFd, command: libc::c_int, minimum: RawFd) -> io::Result<OwnedFd> {
    // SAFETY: it touches no memory, and the copy has no other owner.
    unsafe { checked(libc::fcntl(fd, command, minimum)).map(|copy| OwnedFd::from_raw_fd(copy)) }
}

/// A descriptor of ours that stays open while shell code runs. That code can close
/// or reuse any number, so the file is recognised before each use.
#[derive(Debug)]
pub(crate) struct Spare {
    fd: RawFd,
    identity: (libc::dev_t, libc::ino_t),
}

impl Spare {
    pub(crate) fn new(fd: impl Into<OwnedFd>) -> io::Result<Spare> {
        let fd: OwnedFd = move_aside(fd.into());
        let status: libc::stat = status(fd.as_raw_fd())?;
        Ok(Spare {
            fd: fd.into_raw_fd(),
            identity: (status.st_dev, status.st_ino),
        })
    }

    /// An empty file with no name.
    pub(crate) fn scratch_file() -> io::Result<Spare> {
        // SAFETY: each branch gives a new descriptor that nobody else owns.
        let fd: OwnedFd = unsafe {
            #[cfg(target_os = "linux")]
            let fd = libc::syscall(
                libc::SYS_memfd_create,
                c"capture".as_ptr(),
                libc::MFD_CLOEXEC,
            );
            #[cfg(not(target_os = "linux"))]
            let fd = match libc::tmpfile().as_mut() {
                None => -1,
                Some(stream) => {
                    let fd: RawFd = libc::fcntl(libc::fileno(stream), libc::F_DUPFD_CLOEXEC, 0);
                    libc::fclose(stream);
                    fd
                }
            };
            OwnedFd::from_raw_fd(checked(fd)? as RawFd)
        };
        // SAFETY: `fcntl` touches no memory. Appending keeps writers that open
        // `/dev/stdout` anew from being overwritten.
        checked(unsafe { libc::fcntl(fd.as_raw_fd(), libc::F_SETFL, libc::O_APPEND) })?;
        Spare::new(fd)
    }

    pub(crate) fn get(&self) -> io::Result<RawFd> {
        self.status().map(|_| self.fd)
    }

    fn status(&self) -> io::Result<libc::stat> {
        match status(self.fd) {
            Ok(status) if (status.st_dev, status.st_ino) == self.identity => Ok(status),
            _ => Err(not_open()),
        }
    }

    /// Its number, unchecked: no shell code may have run since it was made.
    pub(crate) fn while_new(&self) -> RawFd {
        self.fd
    }

    /// Whether it leaves the script all the numbers that it is likely to want.
    #[cfg(target_os = "linux")]
    pub(super) fn is_high(&self) -> bool {
        self.fd >= FIRST_SPARE
    }

    /// Fails if the limit on descriptors leaves no room for one more.
    pub(crate) fn ensure_room_for_another(&self) -> io::Result<()> {
        // The first of the high numbers was free, so that limit is far off.
        if self.fd == FIRST_SPARE {
            return Ok(());
        }
        duplicate(self.fd, libc::F_DUPFD_CLOEXEC, 0).map(drop)
    }

    /// Leaves it open.
    pub(super) fn into_raw(self) -> RawFd {
        ManuallyDrop::new(self).fd
    }

    /// All that a regular file holds.
    pub(crate) fn into_contents(self) -> io::Result<Vec<u8>> {
        let size: usize = self.status()?.st_size.try_into().unwrap_or(usize::MAX);
        // SAFETY: it has just been recognised as ours.
        let file: File = unsafe { File::from_raw_fd(self.into_raw()) };
        let mut contents: Vec<u8> = Vec::new();
        contents.try_reserve_exact(size)?;
        contents.resize(size, 0);
        file.read_exact_at(&mut contents, 0)?;
        Ok(contents)
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        if let Ok(fd) = self.get() {
            // SAFETY: it is still the one that we opened.
            unsafe { libc::close(fd) };
        }
    }
}
