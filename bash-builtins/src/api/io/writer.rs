//! Output to any descriptor, in order with all other output.

use super::ready::{Deadline, Ready};
use crate::error::io_error_about;
use crate::fault::Fault;
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::{PrivateFd, syscalls};
use crate::unsafe_core::interpose::signals::blocking_calls;
use crate::unsafe_core::interpose::stdio::{self, Traps, output};
use crate::unsafe_core::shell::Shell;
use std::fmt;
use std::io::{self, Write};
use std::os::fd::RawFd;
use std::time::Duration;

impl Shell {
    /// Any descriptor of the shell, as for `echo >&fd`. It is not closed.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// #[bash_builtins::builtin]
    /// fn send(sh: &bash_builtins::Shell, fd: i32, text: &str) -> bash_builtins::Result<()> {
    ///     Ok(writeln!(sh.writer(fd), "{text}")?)
    /// }
    /// ```
    ///
    /// ```console
    /// $ send 3 hello 3>&1; send 4 hello
    /// hello
    /// bash: send: write error: 4: Bad file descriptor
    /// ```
    pub fn writer(&self, fd: RawFd) -> Writer {
        Writer {
            sh: self.forever(),
            sink: Sink::Shared(fd),
        }
    }
}

/// A writer that Ctrl-C stops, and that runs pending traps while it waits.
///
/// It has no buffer, except on descriptor 1, where it is [`Shell::stdout`]. Each write,
/// and each whole `write!`, follows all earlier output. A reader that has gone is an
/// error, not the end of the shell, except on descriptors 1 and 2.
///
/// Once the builtin has been told to stop, it still writes what needs no wait, so that
/// destructors can finish a file.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use std::io::Write;
///
/// let mut out: bash_builtins::io::Writer = sh.create("abc.txt")?;
/// write!(out, "a{}c", 'b')?;
/// assert_eq!(sh.capture("cat abc.txt")?.stdout, b"abc");
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Writer {
    sh: &'static Shell,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    Shared(RawFd),
    Owned { fd: PrivateFd, name: String },
}

impl Writer {
    pub(super) fn owning(sh: &Shell, fd: PrivateFd, name: String) -> Writer {
        Writer {
            sh: sh.forever(),
            sink: Sink::Owned { fd, name },
        }
    }

    fn is_stdout(&self) -> bool {
        matches!(self.sink, Sink::Shared(1))
    }

    /// Writes all older output, and gives the descriptor.
    fn sync_position(&self) -> io::Result<RawFd> {
        output::flush_all(self.sh, Traps::Run);
        match &self.sink {
            Sink::Shared(fd) => {
                // With a jump pending, bash may have undone the redirection.
                frame::ensure_usable(self.sh)?;
                stdio::sync_position(self.sh, *fd)
            }
            Sink::Owned { fd, .. } => fd.get(),
        }
    }

    fn write_without_waiting(&self, data: &[u8]) -> io::Result<usize> {
        let fd: RawFd = self.sync_position()?;
        match Ready::ToWrite(fd).wait(Deadline::after(Duration::ZERO)) {
            Ok(()) => syscalls::write(fd, &data[..data.len().min(libc::PIPE_BUF)]),
            Err(_) => Err(Fault::Interrupted.into()),
        }
    }

    fn explain(&self, error: io::Error) -> io::Error {
        match &self.sink {
            // The private `write` reports Ctrl-C as ECANCELED.
            _ if error.raw_os_error() == Some(libc::ECANCELED) => Fault::Interrupted.into(),
            Sink::Shared(fd) => io_error_about(format_args!("write error: {fd}"), error),
            Sink::Owned { name, .. } => io_error_about(format_args!("{name}"), error),
        }
    }
}

impl Write for Writer {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        if self.is_stdout() {
            return self.sh.stdout().write(data);
        }
        let outcome: io::Result<usize> = match frame::is_leaving(self.sh) {
            true => self.write_without_waiting(data),
            false => interrupt::retry(self.sh, || {
                blocking_calls::write(self.sh, self.sync_position()?, data)
            }),
        };
        outcome.map_err(|error| self.explain(error))
    }

    // In one piece, so that the lines of several processes do not mix.
    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> io::Result<()> {
        self.write_all(fmt::format(arguments).as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.is_stdout() {
            true => self.sh.stdout().flush(),
            false => Ok(()),
        }
    }
}
