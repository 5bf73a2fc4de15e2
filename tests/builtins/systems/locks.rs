//! Sets and finds POSIX locks.

use crate::{checked, forms};
use bash_builtins::{Error, Result, Shell};
use std::fs::File;
use std::os::fd::{AsRawFd, IntoRawFd, RawFd};
use std::{io, mem};

fn open(path: &str) -> io::Result<File> {
    File::options().append(true).create(true).open(path)
}

/// Locks the file, opens it again in two ways, and keeps all three descriptors.
pub fn lock_and_reopen(sh: &Shell, function: &str, path: &str) -> Result<()> {
    let fd: RawFd = open(path)?.into_raw_fd();
    // SAFETY: zeros mean the whole file, and `fcntl` only reads the struct.
    checked(unsafe {
        let mut lock: libc::flock = mem::zeroed();
        lock.l_type = libc::F_WRLCK as _;
        match function {
            "lockf" => libc::lockf(fd, libc::F_TLOCK, 1),
            "lockf64" => forms::lockf64(fd, libc::F_TLOCK, 1),
            "fcntl" => libc::fcntl(fd, libc::F_SETLK, &lock),
            "__fcntl_time64" => forms::__fcntl_time64(fd, libc::F_SETLK, &lock),
            _ => return Err(Error::Usage),
        }
    })?;
    mem::forget((File::open(path)?, sh.open(path)?));
    Ok(())
}

/// As another process sees it, so call this in a subshell.
pub fn state_of(path: &str) -> io::Result<&'static str> {
    let file: File = open(path)?;
    // SAFETY: it touches no memory.
    match checked(unsafe { forms::lockf64(file.as_raw_fd(), libc::F_TLOCK, 0) }) {
        Ok(_) => Ok("free"),
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok("locked"),
        Err(error) => Err(error),
    }
}
