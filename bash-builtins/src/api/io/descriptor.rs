//! System calls on descriptors, and those that the SDK owns.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};

/// Scripts overwrite 3 to 9 freely, and bash counts its own up from 10.
const FIRST_SPARE: RawFd = 64;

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

/// Which of the descriptors can be read without blocking. A negative one is
/// skipped, and a negative timeout never ends.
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

pub(crate) fn status(fd: RawFd) -> io::Result<libc::stat> {
    let mut status: MaybeUninit<libc::stat> = MaybeUninit::uninit();
    // SAFETY: `fstat` fills the buffer when it succeeds.
    unsafe { checked(libc::fstat(fd, status.as_mut_ptr())).map(|_| status.assume_init()) }
}

/// Moves a descriptor out of the way of scripts, if the limit on them allows.
pub(crate) fn move_aside(fd: OwnedFd) -> OwnedFd {
    // SAFETY: a successful `fcntl` gives a new descriptor that nobody owns.
    unsafe {
        let copy: RawFd = libc::fcntl(fd.as_raw_fd(), libc::F_DUPFD_CLOEXEC, FIRST_SPARE);
        if copy < 0 {
            fd
        } else {
            OwnedFd::from_raw_fd(copy)
        }
    }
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
        match status(self.fd) {
            Ok(status) if (status.st_dev, status.st_ino) == self.identity => Ok(self.fd),
            _ => Err(io::Error::from_raw_os_error(libc::EBADF)),
        }
    }

    pub(crate) fn rewind(&self) -> io::Result<()> {
        // SAFETY: `lseek` touches no memory.
        checked(unsafe { libc::lseek(self.get()?, 0, libc::SEEK_SET) }).map(drop)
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
