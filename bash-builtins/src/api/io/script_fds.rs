//! Descriptors that pass between the script and the builtin.

use crate::error::{Error, ErrorKind, Result, io_error_about};
use crate::unsafe_core::bash::globals::is_restricted;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::PrivateFd;
use crate::unsafe_core::interpose::descriptors::placeholders::FIRST_ABOVE_SCRIPT;
use crate::unsafe_core::interpose::descriptors::script::{self, Given};
use crate::unsafe_core::interpose::descriptors::syscalls::{self, duplicate};
use crate::unsafe_core::interpose::stdio::{self, Traps, output};
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};

/// A descriptor of the script, from [`Shell::borrow_fd`]. [`AsFd`] lends it.
///
/// It is a copy under another number: it shares the position and the status flags, and
/// stays that file whatever shell code does to the script's number. Should the code
/// close the copy itself, every later use fails with `EBADF`. Dropping it ends the
/// process's `fcntl` locks on the file, as any `close` does; those of `flock` stay.
///
/// What belongs to a number does not reach the script's. So `F_SETFD` on the copy does
/// nothing for it: use [`Shell::set_close_on_exec`]. And epoll knows a descriptor by its
/// number: keep this value for as long as it is registered, and remove it before you drop
/// it, since no later copy can.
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
    /// Lends a [copy](Descriptor) of one of the script's descriptors, for a crate that takes a
    /// `BorrowedFd` or an `impl AsFd`. It fails if the descriptor is not open. Buffered output is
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
        output::flush_all(self, Traps::Run);
        let copy: io::Result<PrivateFd> = stdio::sync_position(self, fd)
            .and_then(|fd| duplicate(fd, 0, true))
            .and_then(PrivateFd::new);
        Ok(Descriptor(copy.map_err(|error| about(fd, error))?))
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
        self.give_fd_from(fd, FIRST_ABOVE_SCRIPT, store)
    }

    /// [`give_fd`](Self::give_fd), under the first free number from `minimum`.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("exec 3</dev/null")?;
    /// let null = std::fs::File::open("/dev/null")?;
    /// assert_eq!(sh.give_fd_from(null, 3, |fd| sh.var("fd").set(fd))?, 4);
    /// # Ok(()) }
    /// ```
    pub fn give_fd_from(
        &self,
        fd: impl Into<OwnedFd>,
        minimum: RawFd,
        store: impl FnOnce(RawFd) -> Result<()>,
    ) -> Result<RawFd> {
        let fd: OwnedFd = self.check_may_give(fd.into())?;
        stdio::sync(self);
        let given: Given = script::give(self, fd, minimum)
            .map_err(|error| io_error_about(format_args!("cannot duplicate fd"), error))?;
        store(given.number())?;
        Ok(given.keep())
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
            script::give(self, fd, number)?.keep();
            return Ok(());
        }
        self.change_fd(number, || script::replace(self, number, fd.as_fd()))
    }

    /// Closes one of the script's descriptors, as `exec 3>&-` does. One that is closed already
    /// stays so. A number that bash or a library uses for itself is refused.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("exec 3</dev/null")?;
    /// sh.close_fd(3)?;
    /// assert!(sh.borrow_fd(3).is_err());
    /// # Ok(()) }
    /// ```
    pub fn close_fd(&self, fd: RawFd) -> Result<()> {
        self.change_fd(fd, || script::close(self, fd))
    }

    /// Whether one of the script's descriptors is closed in the programs that the shell starts.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(!sh.is_close_on_exec(1)?);
    /// assert_eq!(sh.is_close_on_exec(7).unwrap_err().to_string(), "7: Bad file descriptor");
    /// # Ok(()) }
    /// ```
    pub fn is_close_on_exec(&self, fd: RawFd) -> Result<bool> {
        frame::ensure_usable(self)?;
        script::is_close_on_exec(self, fd).map_err(|error| about(fd, error))
    }

    /// Sets or clears that flag. Subshells keep the descriptor either way. A number that bash
    /// or a library uses for itself is refused.
    ///
    /// Bash takes a number from 10 that has the flag for one of its own. `exec` can still
    /// close it, but cannot redirect it for good.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("exec 3</dev/null")?;
    /// sh.set_close_on_exec(3, true)?;
    /// assert!(!sh.eval("sh -c ': <&3' 2>/dev/null")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn set_close_on_exec(&self, fd: RawFd, is_set: bool) -> Result<()> {
        self.change_fd(fd, || script::set_close_on_exec(self, fd, is_set))
    }

    fn change_fd(&self, fd: RawFd, change: impl FnOnce() -> io::Result<()>) -> Result<()> {
        stdio::sync(self);
        // In a getter, bash may be in the middle of a redirection.
        frame::ensure_code_may_run(self)?;
        if script::is_private(self, fd) {
            let message = format_args!("{fd}: descriptor is in use by the shell");
            return Err(ErrorKind::Busy.error(message));
        }
        output::flush_c_streams();
        change().map_err(|error| about(fd, error))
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

fn about(fd: RawFd, error: io::Error) -> Error {
    io_error_about(format_args!("{fd}"), error).into()
}
