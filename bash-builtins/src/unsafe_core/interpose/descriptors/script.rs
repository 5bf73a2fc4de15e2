//! The script's own descriptors, from one of which bash may be reading the script itself.

use super::left_open;
use super::placeholders::{self, FIRST_ABOVE_SCRIPT, is_placeholder};
use super::syscalls::{self, Identity, checked, duplicate, identity_of, keep_on_exec, not_open};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::c_int;
use std::io;
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, BorrowedFd, IntoRawFd, OwnedFd, RawFd};

/// The script's descriptors on which [`set_close_on_exec`] has set the flag, with their files.
static FLAGGED: ShellLocal<RefCell<Vec<(RawFd, Identity)>>> =
    ShellLocal::new(RefCell::new(Vec::new()));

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
pub(crate) fn is_private(sh: &Shell, fd: RawFd) -> bool {
    !is_placeholder(fd)
        && syscalls::is_close_on_exec(fd)
        && !identity_of(fd).is_ok_and(|identity| FLAGGED.on(sh).borrow().contains(&(fd, identity)))
}

/// A private descriptor among the script's numbers. It was opened by a system call that
/// bypassed the private libc.
pub(crate) fn find_private(sh: &Shell) -> Option<RawFd> {
    (0..FIRST_ABOVE_SCRIPT).find(|&fd| is_private(sh, fd))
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

fn flags(fd: RawFd) -> io::Result<c_int> {
    match is_placeholder(fd) {
        true => Err(not_open()),
        // SAFETY: this command touches no memory.
        false => checked(unsafe { libc::fcntl(fd, libc::F_GETFD) }),
    }
}

/// Closes `fd` if it is open, as `exec fd>&-` does. It must not be [private](is_private).
pub(crate) fn close(sh: &Shell, fd: RawFd) -> io::Result<()> {
    if fd < 0 {
        return Err(not_open());
    }
    if flags(fd).is_ok() {
        prepare_for_use(sh, fd)?;
        left_open::disown(fd);
        // SAFETY: the number is the script's, which is meant to lose it. Bash also frees its
        // buffer for that number, if it has one.
        unsafe { bash_sys::close_buffered_fd(fd) };
        placeholders::refill(fd);
    }
    Ok(())
}

pub(crate) fn is_close_on_exec(_: &Shell, fd: RawFd) -> io::Result<bool> {
    Ok(flags(fd)? & libc::FD_CLOEXEC != 0)
}

/// `fd` must not be [private](is_private).
pub(crate) fn set_close_on_exec(sh: &Shell, fd: RawFd, is_set: bool) -> io::Result<()> {
    let others: c_int = flags(fd)? & !libc::FD_CLOEXEC;
    let identity: Identity = identity_of(fd)?;
    let flag: c_int = if is_set { libc::FD_CLOEXEC } else { 0 };
    // SAFETY: this command touches no memory.
    checked(unsafe { libc::fcntl(fd, libc::F_SETFD, others | flag) })?;
    left_open::disown(fd);
    let mut flagged = FLAGGED.on(sh).borrow_mut();
    flagged.retain(|&(number, _)| number != fd);
    flagged.extend(is_set.then_some((fd, identity)));
    Ok(())
}

pub(crate) fn forget_flagged(sh: &Shell) {
    FLAGGED.on(sh).take();
}

/// A descriptor that the script has just been given. Dropping this takes it back, unless
/// shell code has closed it already.
pub(crate) struct Given(&'static Shell, RawFd, Identity);

impl Given {
    pub(crate) fn number(&self) -> RawFd {
        self.1
    }

    pub(crate) fn keep(self) -> RawFd {
        ManuallyDrop::new(self).number()
    }
}

impl Drop for Given {
    fn drop(&mut self) {
        if identity_of(self.number()).is_ok_and(|now| now == self.2) {
            let _ = close(self.0, self.number());
        }
    }
}

/// Gives `fd` the first number from `minimum` that is free for the script, and lets programs
/// inherit it. Its own number counts as free.
pub(crate) fn give(sh: &Shell, fd: OwnedFd, minimum: RawFd) -> io::Result<Given> {
    if minimum < 0 {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    }
    let own: RawFd = fd.as_raw_fd();
    let identity: Identity = identity_of(own)?;
    // The private `fcntl` would not give one of the script's numbers.
    let low: Option<RawFd> =
        (minimum..FIRST_ABOVE_SCRIPT).find(|&number| number == own || flags(number).is_err());
    let minimum: RawFd = low.unwrap_or(minimum.max(FIRST_ABOVE_SCRIPT));
    let number: RawFd = match low.filter(|&number| number != own) {
        // SAFETY: the number is free, or only holds a placeholder.
        Some(number) => checked(unsafe { libc::dup2(own, number) })?,
        None if minimum == own => keep_on_exec(fd)?.into_raw_fd(),
        None => match duplicate(own, minimum, false) {
            Ok(copy) if !(minimum..copy.as_raw_fd()).contains(&own) => copy.into_raw_fd(),
            Err(error) if own < minimum => return Err(error),
            _ => keep_on_exec(fd)?.into_raw_fd(),
        },
    };
    left_open::disown(number);
    Ok(Given(sh.forever(), number, identity))
}
