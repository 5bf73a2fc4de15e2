//! Waits until descriptors are ready.

use crate::error::{ErrorKind, Result, ShellError, io_error_about};
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::interpose::descriptors::placeholders::is_placeholder;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, LONGEST_WAIT};
use crate::unsafe_core::interpose::stdio;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::io;
use std::os::fd::RawFd;
use std::time::{Duration, Instant};

/// What [`Shell::wait_ready`] waits for: that an operation would not block. The end of
/// the input counts, and so does an error.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::io::Ready;
/// use std::os::fd::AsRawFd;
///
/// let (source, sink) = std::io::pipe()?;
/// let wanted = [Ready::ToRead(source.as_raw_fd()), Ready::ToWrite(sink.as_raw_fd())];
/// assert_eq!(sh.wait_ready(wanted, None)?, [wanted[1]]);
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ready {
    /// This descriptor has input, or a connection to accept.
    ToRead(RawFd),
    /// This descriptor has room for output.
    ToWrite(RawFd),
}

impl Ready {
    /// The descriptor.
    ///
    /// ```
    /// assert_eq!(bash_builtins::io::Ready::ToRead(3).fd(), 3);
    /// ```
    pub fn fd(self) -> RawFd {
        let (Ready::ToRead(fd) | Ready::ToWrite(fd)) = self;
        fd
    }

    pub(crate) fn request(self) -> libc::pollfd {
        libc::pollfd {
            fd: self.fd(),
            events: match self {
                Ready::ToRead(_) => libc::POLLIN,
                Ready::ToWrite(_) => libc::POLLOUT,
            },
            revents: 0,
        }
    }

    /// One attempt for [`interrupt::retry`], which fails once the time is up.
    pub(super) fn wait(self, deadline: Deadline) -> io::Result<()> {
        match poll(&mut [self.request()], deadline)? {
            true => Ok(()),
            false => Err(timed_out()),
        }
    }
}

/// The end of a time limit, if there is one.
#[derive(Clone, Copy)]
pub(super) struct Deadline(Option<Instant>);

impl Deadline {
    pub(super) const NONE: Deadline = Deadline(None);

    pub(super) fn after(limit: Duration) -> Deadline {
        Deadline(Instant::now().checked_add(limit))
    }

    pub(super) fn is_set(self) -> bool {
        self.0.is_some()
    }

    pub(super) fn has_passed(self) -> bool {
        self.rest().is_zero()
    }

    fn rest(self) -> Duration {
        let rest = |end: Instant| end.saturating_duration_since(Instant::now());
        self.0.map_or(Duration::MAX, rest)
    }
}

pub(super) fn timed_out() -> io::Error {
    let error = ShellError::new(ErrorKind::TimedOut, "the time limit has passed".into());
    io::Error::new(io::ErrorKind::TimedOut, error)
}

/// Whether any is ready. If none is and there is time left, it fails as interrupted, so
/// that the caller checks the signals and calls it again.
fn poll(requests: &mut [libc::pollfd], deadline: Deadline) -> io::Result<bool> {
    let milliseconds = deadline.rest().min(LONGEST_WAIT).as_micros().div_ceil(1000) as c_int;
    match syscalls::poll(requests, milliseconds)? {
        0 if !deadline.has_passed() => Err(io::ErrorKind::Interrupted.into()),
        ready => Ok(ready > 0),
    }
}

impl Shell {
    /// Waits until any of these descriptors, the script's or your own, is ready, and
    /// gives all that are, in the same order. Once `limit` has passed it gives none; a
    /// limit of zero only looks.
    ///
    /// Output is written first. Ctrl-C ends the wait, and traps run during it. A
    /// descriptor that is not open is an error.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::io::Ready;
    /// use std::time::Duration;
    ///
    /// sh.eval("mkfifo quiet busy; exec 3<>quiet 4<>busy; echo >&4")?;
    /// let limit = Some(Duration::from_millis(10));
    /// assert_eq!(sh.wait_ready([3, 4].map(Ready::ToRead), limit)?, [Ready::ToRead(4)]);
    /// assert_eq!(sh.wait_ready([Ready::ToRead(3)], limit)?, []);
    /// # Ok(()) }
    /// ```
    pub fn wait_ready(
        &self,
        wanted: impl IntoIterator<Item = Ready>,
        limit: Option<Duration>,
    ) -> Result<Vec<Ready>> {
        let wanted: Vec<Ready> = wanted.into_iter().collect();
        let deadline: Deadline = limit.map_or(Deadline::NONE, Deadline::after);
        Ok(wait_for_any(self, &wanted, deadline)?)
    }
}

fn wait_for_any(sh: &Shell, wanted: &[Ready], deadline: Deadline) -> io::Result<Vec<Ready>> {
    let mut requests: Vec<libc::pollfd> = wanted.iter().map(|ready| ready.request()).collect();
    let ensure_open = |requests: &[libc::pollfd]| -> io::Result<()> {
        let is_closed = |request: &&libc::pollfd| {
            request.fd < 0 || is_placeholder(request.fd) || request.revents & libc::POLLNVAL != 0
        };
        requests.iter().find(is_closed).map_or(Ok(()), |request| {
            Err(io_error_about(
                format_args!("{}", request.fd),
                syscalls::not_open(),
            ))
        })
    };
    stdio::sync(sh);
    interrupt::retry(sh, || {
        ensure_open(&requests)?;
        poll(&mut requests, deadline)?;
        ensure_open(&requests)
    })?;
    let answers = wanted.iter().zip(&requests);
    let ready = answers.filter(|(_, request)| request.revents != 0);
    Ok(ready.map(|(&ready, _)| ready).collect())
}
