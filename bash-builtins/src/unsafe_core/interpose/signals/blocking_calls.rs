//! System calls that may block for ever. Each fails as interrupted if Ctrl-C comes at any
//! time after the caller's last check.
//!
//! A signal interrupts only a system call that has already begun. So each of these passes
//! its length or its path in memory, which the handler of SIGINT sets to zero. A call
//! that begins after the signal then returns at once.

use super::{pending, sigint};
use crate::unsafe_core::interpose::descriptors::syscalls::large_files;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::{CStr, c_int, c_uint, c_void};
use std::io::{self, ErrorKind};
use std::os::fd::{FromRawFd, OwnedFd, RawFd};

pub(crate) fn read(sh: &Shell, fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    // SAFETY: the part is the buffer, or empty.
    let call = |part: *const libc::iovec| unsafe { libc::readv(fd, part, 1) };
    transfer(sh, buffer.as_mut_ptr().cast(), buffer.len(), call)
}

pub(crate) fn write(sh: &Shell, fd: RawFd, data: &[u8]) -> io::Result<usize> {
    // SAFETY: the part is the data, or empty, and is only read.
    let call = |part: *const libc::iovec| unsafe { libc::writev(fd, part, 1) };
    transfer(sh, data.as_ptr().cast_mut().cast(), data.len(), call)
}

/// [`write()`], without the hooks of the private libc.
pub(crate) fn write_unobserved(sh: &Shell, fd: RawFd, data: &[u8]) -> io::Result<usize> {
    // SAFETY: the part is the data, or empty, and is only read.
    let call = |part: *const libc::iovec| unsafe {
        bash_sys::write::unobserved_vectored(fd, part.cast(), 1)
    };
    transfer(sh, data.as_ptr().cast_mut().cast(), data.len(), call)
}

/// Opening a FIFO blocks until its other end is open.
pub(crate) fn open(sh: &Shell, path: &CStr, flags: c_int) -> io::Result<OwnedFd> {
    const MODE: c_uint = 0o666;

    let mut copy: Vec<u8> = [path.to_bytes(), &[0; size_of::<usize>()]].concat();
    let start: *mut u8 = copy.as_mut_ptr();
    // SAFETY: the copy is at least a word long, and a C string whether or not that is
    // zeroed. A successful `open` gives a descriptor that nobody owns.
    unsafe {
        let call = || large_files::open(start.cast(), flags, MODE) as isize;
        match unless_signalled(sh, start.cast(), call) {
            Ok(fd) => Ok(OwnedFd::from_raw_fd(fd as RawFd)),
            Err(_) if start.read_volatile() == 0 && !path.is_empty() => {
                Err(ErrorKind::Interrupted.into())
            }
            Err(error) => Err(error),
        }
    }
}

fn transfer(
    sh: &Shell,
    start: *mut c_void,
    length: usize,
    call: impl FnOnce(*const libc::iovec) -> isize,
) -> io::Result<usize> {
    let part: *mut libc::iovec = &mut libc::iovec {
        iov_base: start,
        iov_len: length,
    };
    // SAFETY: the part lives to the end of this function, and no reference to it is used.
    unsafe {
        let argument: *mut usize = &raw mut (*part).iov_len;
        match unless_signalled(sh, argument, || call(part))? {
            0 if argument.read_volatile() != length => Err(ErrorKind::Interrupted.into()),
            count => Ok(count),
        }
    }
}

/// # Safety
///
/// As for [`sigint::zeroing_on_sigint`].
unsafe fn unless_signalled(
    sh: &Shell,
    argument: *mut usize,
    call: impl FnOnce() -> isize,
) -> io::Result<usize> {
    let attempt = || -> io::Result<usize> {
        if pending::is_interrupt_pending(sh) || gives_way_to_trap(sh) {
            return Err(ErrorKind::Interrupted.into());
        }
        usize::try_from(call()).map_err(|_| io::Error::last_os_error())
    };
    // SAFETY: the caller's promise.
    unsafe { sigint::zeroing_on_sigint(sh, argument, attempt) }
}

/// Whether to return without blocking, so that the caller can run a trap that is due. It
/// never says so twice in a row: a trap that cannot run now stays due, and we would spin.
fn gives_way_to_trap(sh: &Shell) -> bool {
    static GAVE_WAY: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

    GAVE_WAY
        .on(sh)
        .update(|gave_way| !gave_way && pending::is_trap_due(sh));
    GAVE_WAY.on(sh).get()
}
