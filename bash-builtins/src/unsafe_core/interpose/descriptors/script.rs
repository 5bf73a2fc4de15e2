//! The script's own descriptors, from one of which bash may be reading the script itself.

use super::placeholders::{FIRST_ABOVE_SCRIPT, is_placeholder};
use super::syscalls::{checked, is_close_on_exec, not_open};
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};

/// Whether bash reads the script from this descriptor.
fn is_script_input(_: &Shell, fd: RawFd) -> bool {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::default_buffered_input() == fd }
}

/// Comes before the library uses `fd`. It fails for a number that only holds a placeholder,
/// and makes bash give back what it has read ahead of the script.
pub(in crate::unsafe_core) fn prepare_for_use(sh: &Shell, fd: RawFd) -> io::Result<RawFd> {
    if fd < 0 || is_placeholder(fd) {
        return Err(not_open());
    }
    if is_script_input(sh, fd) {
        // SAFETY: bash has a buffer for this descriptor, and only seeks back.
        unsafe { bash_sys::sync_buffered_stream(fd) };
    }
    Ok(fd)
}

/// Whether bash or a library has this number open for itself. Those set close-on-exec,
/// which no redirection does.
pub(crate) fn is_private(fd: RawFd) -> bool {
    !is_placeholder(fd) && is_close_on_exec(fd)
}

/// A private descriptor among the script's numbers. It was opened by a system call that
/// bypassed the private libc.
pub(crate) fn find_private(_: &Shell) -> Option<RawFd> {
    (0..FIRST_ABOVE_SCRIPT).find(|&fd| is_private(fd))
}

/// Makes `number` a copy of `fd`, as `exec number<&fd` does. It must not be [private](is_private).
pub(crate) fn replace(sh: &Shell, number: RawFd, fd: BorrowedFd<'_>) -> io::Result<()> {
    let is_script_input: bool = prepare_for_use(sh, number).is_ok() && is_script_input(sh, number);
    // SAFETY: the number is free or the script's, which is meant to lose it. Bash then
    // makes a buffer that suits its new input.
    unsafe {
        checked(libc::dup2(fd.as_raw_fd(), number))?;
        if is_script_input {
            bash_sys::duplicate_buffered_stream(fd.as_raw_fd(), number);
        }
    }
    Ok(())
}
