//! A descriptor of the SDK that stays open while shell code runs.

use super::moving::move_high;
use super::placeholders::FIRST_HIGH;
use super::syscalls::{FileStatus, Identity, checked, duplicate, identity, not_open, status};
use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::fs::FileExt;

/// Shell code can close or reuse any number, even a high one. So before each use, and
/// before closing it, this checks that the number still has the same device and inode.
#[derive(Debug)]
pub(crate) struct PrivateFd {
    fd: RawFd,
    identity: Identity,
}

impl PrivateFd {
    pub(crate) fn new(fd: impl Into<OwnedFd>) -> io::Result<PrivateFd> {
        let fd: OwnedFd = move_high(fd.into());
        let status: FileStatus = status(fd.as_raw_fd())?;
        Ok(PrivateFd {
            fd: fd.into_raw_fd(),
            identity: identity(&status),
        })
    }

    /// An empty file with no name.
    pub(crate) fn scratch_file() -> io::Result<PrivateFd> {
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
        PrivateFd::new(fd)
    }

    /// Its number, or `EBADF` if that is no longer our file.
    pub(crate) fn get(&self) -> io::Result<RawFd> {
        self.status().map(|_| self.fd)
    }

    fn status(&self) -> io::Result<FileStatus> {
        match status(self.fd) {
            Ok(status) if identity(&status) == self.identity => Ok(status),
            _ => Err(not_open()),
        }
    }

    /// Its number, for a caller that has run no shell code since it made this.
    pub(crate) fn get_unchecked(&self) -> RawFd {
        self.fd
    }

    /// Whether it leaves the script all the numbers that it is likely to want.
    #[cfg(target_os = "linux")]
    pub(crate) fn is_high(&self) -> bool {
        self.fd >= FIRST_HIGH
    }

    /// Fails if the limit on descriptors leaves no room for one more.
    pub(crate) fn ensure_room_for_another(&self) -> io::Result<()> {
        // This one got the first of the high numbers, so the limit is taken to be far off.
        if self.fd == FIRST_HIGH {
            return Ok(());
        }
        duplicate(self.fd, 0, true).map(drop)
    }

    /// Gives up the descriptor without closing it.
    pub(crate) fn into_raw(self) -> RawFd {
        ManuallyDrop::new(self).fd
    }

    /// All that a regular file holds.
    pub(crate) fn into_contents(self) -> io::Result<Vec<u8>> {
        let size: usize = self.status()?.st_size.try_into().unwrap_or(usize::MAX);
        // SAFETY: `status` has just checked that the descriptor is still ours.
        let file: File = unsafe { File::from_raw_fd(self.into_raw()) };
        let mut contents: Vec<u8> = Vec::new();
        contents.try_reserve_exact(size)?;
        contents.resize(size, 0);
        file.read_exact_at(&mut contents, 0)?;
        Ok(contents)
    }
}

impl AsFd for PrivateFd {
    fn as_fd(&self) -> BorrowedFd<'_> {
        // SAFETY: the descriptor is ours until `self` is dropped. If shell code has closed
        // it, the number that is used instead is beyond any limit, and so never a file's.
        unsafe { BorrowedFd::borrow_raw(self.get().unwrap_or(RawFd::MAX)) }
    }
}

impl Drop for PrivateFd {
    fn drop(&mut self) {
        if let Ok(fd) = self.get() {
            // SAFETY: `get` has just checked that the descriptor is still ours.
            unsafe { libc::close(fd) };
        }
    }
}
