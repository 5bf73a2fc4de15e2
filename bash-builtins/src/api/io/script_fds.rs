//! Descriptors that pass between the script and the builtin.

use crate::error::{ErrorKind, Result, io_error_about};
use crate::unsafe_core::bash::globals::is_restricted;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::placeholders::FIRST_ABOVE_SCRIPT;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, duplicate, keep_on_exec};
use crate::unsafe_core::interpose::descriptors::{PrivateFd, script};
use crate::unsafe_core::interpose::stdio::{self, output};
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd, OwnedFd, RawFd};

/// A descriptor of the script, from [`Shell::borrow_fd`]. [`AsFd`] lends it.
///
/// It is a copy under another number: it shares the position and the status flags, and
/// stays that file whatever shell code does to the script's number. Should the code
/// close the copy itself, every later use fails with `EBADF`. Dropping it ends the
/// process's `fcntl` locks on the file, as any `close` does; those of `flock` stay.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use std::{fs::File, io::Write, os::fd::AsFd};
///
/// sh.eval("exec 3>first")?;
/// let borrowed: bash_builtins::io::Descriptor = sh.borrow_fd(3)?;
/// sh.eval("exec 3>second")?;
/// File::from(borrowed.as_fd().try_clone_to_owned()?).write_all(b"text")?;
/// assert_eq!(std::fs::read("first")?, b"text");
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Descriptor(PrivateFd);

impl AsFd for Descriptor {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Shell {
    /// Borrows one of the script's descriptors, for a crate that takes a `BorrowedFd`
    /// or an `impl AsFd`. It fails if the descriptor is not open. Buffered output is
    /// written first, and input is given back.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::{io::IsTerminal, os::fd::AsFd};
    ///
    /// assert!(!sh.borrow_fd(0)?.as_fd().is_terminal());
    /// assert_eq!(sh.borrow_fd(7).unwrap_err().to_string(), "7: Bad file descriptor");
    /// # Ok(()) }
    /// ```
    pub fn borrow_fd(&self, fd: RawFd) -> Result<Descriptor> {
        frame::ensure_usable(self)?;
        output::flush_all(self);
        let copy: io::Result<PrivateFd> = stdio::sync_position(self, fd)
            .and_then(|fd| duplicate(fd, 0, true))
            .and_then(PrivateFd::new);
        let explain = |error: io::Error| io_error_about(format_args!("{fd}"), error);
        Ok(Descriptor(copy.map_err(explain)?))
    }

    /// Gives a descriptor to the script, as `exec {var}<>...` does: under the first free
    /// number from 10, open in children, until the script closes it.
    ///
    /// `store` tells the script that number, which is also the result. If it fails, the
    /// descriptor is closed. A restricted shell takes only one that is not for writing.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn pipe(sh: &bash_builtins::Shell, array: &str) -> bash_builtins::Result<()> {
    ///     let (source, sink) = std::io::pipe()?;
    ///     sh.give_fd(source, |source| {
    ///         sh.give_fd(sink, |sink| sh.var(array).set([source, sink])).map(drop)
    ///     })?;
    ///     Ok(())
    /// }
    /// ```
    ///
    /// ```console
    /// $ pipe ends; echo through >&"${ends[1]}"; exec {ends[1]}>&-; cat <&"${ends[0]}"
    /// through
    /// ```
    pub fn give_fd(
        &self,
        fd: impl Into<OwnedFd>,
        store: impl FnOnce(RawFd) -> Result<()>,
    ) -> Result<RawFd> {
        let fd: OwnedFd = self.check_may_give(fd.into())?;
        let is_in_place = |number: RawFd| (FIRST_ABOVE_SCRIPT..number).contains(&fd.as_raw_fd());
        let given: OwnedFd = match duplicate(fd.as_raw_fd(), FIRST_ABOVE_SCRIPT, false) {
            Ok(copy) if !is_in_place(copy.as_raw_fd()) => {
                drop(fd);
                copy
            }
            Err(error) if !is_in_place(RawFd::MAX) => {
                return Err(io_error_about(format_args!("cannot duplicate fd"), error).into());
            }
            _ => keep_on_exec(fd)?,
        };
        // `store` may run shell code, which may close it.
        let given: PrivateFd = PrivateFd::new(given)?;
        store(given.get_unchecked())?;
        Ok(given.into_raw())
    }

    /// Gives a descriptor to the script under this number, as `exec 3<>...` does, and
    /// closes what the script had there. A redirection of that number around the builtin
    /// is still undone afterwards.
    ///
    /// A number that bash or a library uses for itself is refused. A restricted shell
    /// takes only a descriptor that is not for writing.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.give_fd_at(std::fs::File::create("log.txt")?, 3)?;
    /// sh.eval("echo logged >&3")?;
    /// assert_eq!(std::fs::read("log.txt")?, b"logged\n");
    /// # Ok(()) }
    /// ```
    pub fn give_fd_at(&self, fd: impl Into<OwnedFd>, number: RawFd) -> Result<()> {
        let fd: OwnedFd = self.check_may_give(fd.into())?;
        if fd.as_raw_fd() == number {
            let _: RawFd = keep_on_exec(fd)?.into_raw_fd();
            return Ok(());
        }
        if script::is_private(number) {
            let message = format_args!("{number}: descriptor is in use by the shell");
            return Err(ErrorKind::Busy.error(message));
        }
        stdio::sync(self);
        output::flush_c_streams();
        script::replace(self, number, fd.as_fd())
            .map_err(|error| io_error_about(format_args!("{number}"), error).into())
    }

    fn check_may_give(&self, fd: OwnedFd) -> Result<OwnedFd> {
        // In a getter, bash may be in the middle of a redirection.
        frame::ensure_code_may_run(self)?;
        if is_restricted(self) && syscalls::is_writable(fd.as_raw_fd())? {
            return Err(
                ErrorKind::Unavailable.error(format_args!("restricted: cannot redirect output"))
            );
        }
        Ok(fd)
    }
}
