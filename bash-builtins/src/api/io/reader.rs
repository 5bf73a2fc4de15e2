//! Input that leaves to the shell what it does not hand out.

pub(super) mod line_by_line;
mod lines;
mod refill;

use super::lookahead::Stream;
use super::next_lines::NextLines;
use super::ready::{Deadline, Ready};
use crate::error::io_error_about;
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::PrivateFd;
use crate::unsafe_core::interpose::signals::blocking_calls;
use crate::unsafe_core::interpose::stdio::read_ahead::{self, BlockId};
use crate::unsafe_core::interpose::stdio::{self, Traps, output};
use crate::unsafe_core::shell::Shell;
use std::io::{self, BufRead, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::time::Duration;

/// Small, since a builtin that reads one line gives back the rest.
const FIRST_BLOCK: usize = 1024;
const LARGEST_BLOCK: usize = 64 * 1024;

impl Shell {
    /// Standard input. Unlike with `std::io::stdin`, Ctrl-C ends a wait, and traps run.
    ///
    /// For a crate that has a buffer of its own, such as csv, add
    /// [`line_by_line`](Reader::line_by_line).
    ///
    /// ```
    /// use std::io::BufRead;
    ///
    /// #[bash_builtins::builtin]
    /// fn skip_line(sh: &bash_builtins::Shell) -> bash_builtins::Result<bool> {
    ///     Ok(sh.stdin().skip_until(b'\n')? > 0)
    /// }
    /// ```
    ///
    /// ```console
    /// $ printf 'header\nrow\n' | { skip_line; cat; }
    /// row
    /// ```
    pub fn stdin(&self) -> Reader {
        self.reader(0)
    }

    /// Any descriptor of the shell, as for `read -u`. It is not closed.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("exec 5<<<hello")?;
    /// assert_eq!(std::io::read_to_string(sh.reader(5))?, "hello\n");
    /// # Ok(()) }
    /// ```
    pub fn reader(&self, fd: RawFd) -> Reader {
        Reader::new(self, Source::Shared { fd, last: None })
    }
}

/// A reader that Ctrl-C stops, and that runs pending traps while it waits.
///
/// On a descriptor of the shell it consumes no more than it hands out. From a file
/// it reads blocks and seeks back. From a pipe or a socket, `lines`, `split`,
/// `read_line`, `read_until` and `skip_until` look at what has arrived, and read up to
/// the delimiter; `fill_buf`, and so an adapter such as `take`, gets one byte at a time.
/// [`Read::read`] is one read of the size that it is given.
///
/// A `BufReader`, or a crate that has one inside, takes more than it uses, and the rest is
/// lost to the script. Give those [`line_by_line`](Self::line_by_line). A builtin that reads
/// to the end loses nothing, and a `BufReader` is its fastest way to read lines from a pipe.
///
/// After Ctrl-C or a jump it fails once, and then reports the end of the input, so
/// that a loop which skips errors ends too.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use std::io::BufRead;
///
/// sh.eval("exec 5<<<$'a\\nb'")?;
/// let mut reader: bash_builtins::io::Reader = sh.reader(5);
/// let mut line = String::new();
/// reader.read_line(&mut line)?;
/// assert!(sh.eval("read -u 5 next; [[ $next == b ]]")?.is_success());
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Reader {
    sh: &'static Shell,
    source: Source,
    buffer: Vec<u8>,
    handed_out: usize,
    next_lines: NextLines,
    /// Whether the last read failed because the builtin must stop.
    was_stopped: bool,
}

#[derive(Debug)]
enum Source {
    Shared {
        fd: RawFd,
        /// What the last refill has found. It is valid while that block is the current one.
        last: Option<(BlockId, Kind)>,
    },
    Owned {
        fd: PrivateFd,
        name: String,
    },
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    File,
    Stream(Stream),
}

impl Reader {
    fn new(sh: &Shell, source: Source) -> Reader {
        Reader {
            sh: sh.forever(),
            source,
            buffer: Vec::new(),
            handed_out: 0,
            next_lines: NextLines::default(),
            was_stopped: false,
        }
    }

    pub(crate) fn owning(sh: &Shell, fd: PrivateFd, name: String) -> Reader {
        Reader::new(sh, Source::Owned { fd, name })
    }

    pub(crate) fn fd(&self) -> io::Result<RawFd> {
        match &self.source {
            Source::Shared { fd, .. } => Ok(*fd),
            Source::Owned { fd, .. } => fd.get(),
        }
    }

    /// [`Read::read`], with a limit on the wait.
    ///
    /// Once that has passed, the error is of the kind [`io::ErrorKind::TimedOut`], and
    /// nothing has been read. Returned from a builtin, it gives status 142 and no
    /// message, as `read -t` does.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::{io::ErrorKind, time::Duration};
    ///
    /// sh.eval("mkfifo quiet; exec 3<>quiet")?;
    /// let error = sh.reader(3).read_within(&mut [0], Duration::from_millis(10)).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::TimedOut);
    /// # Ok(()) }
    /// ```
    pub fn read_within(&mut self, out: &mut [u8], limit: Duration) -> io::Result<usize> {
        if out.is_empty() || !self.buffered().is_empty() {
            return self.read(out);
        }
        let deadline: Deadline = Deadline::after(limit);
        self.wait_for(|reader| {
            let fd: RawFd = reader.sync_position()?;
            reader.prepare_to_wait(fd, deadline)?;
            blocking_calls::read(reader.sh, fd, out)
        })
    }

    /// Shows a prompt, or the answer to the last line, before a read that may block.
    /// With a deadline, it also does the waiting.
    fn prepare_to_wait(&self, fd: RawFd, deadline: Deadline) -> io::Result<()> {
        output::flush_all(self.sh, Traps::Run);
        match deadline.is_set() {
            true => Ready::ToRead(fd).wait(deadline),
            false => Ok(()),
        }
    }

    fn last_found(&self) -> Option<(BlockId, Kind)> {
        match self.source {
            Source::Shared { last, .. } => last,
            Source::Owned { .. } => None,
        }
    }

    /// What is buffered, unless it has gone back to the file meanwhile.
    fn buffered(&mut self) -> &[u8] {
        if let Some((block_id, Kind::File)) = self.last_found()
            && !read_ahead::is_current(self.sh, block_id)
        {
            self.buffer.truncate(self.handed_out);
        }
        &self.buffer[self.handed_out..]
    }

    /// Makes the descriptor's position the one that the script expects.
    fn sync_position(&self) -> io::Result<RawFd> {
        match self.source {
            Source::Shared { fd, .. } => stdio::sync_position(self.sh, fd),
            Source::Owned { .. } => self.fd(),
        }
    }

    fn explain(&self, error: io::Error) -> io::Error {
        match &self.source {
            Source::Shared { fd, .. } => io_error_about(format_args!("read error: {fd}"), error),
            Source::Owned { name, .. } => io_error_about(format_args!("{name}"), error),
        }
    }

    /// Repeats `read` until it is done, or the builtin must stop.
    fn wait_for<T: Default>(
        &mut self,
        mut read: impl FnMut(&mut Reader) -> io::Result<T>,
    ) -> io::Result<T> {
        let sh: &Shell = self.sh;
        if self.was_stopped && frame::is_leaving(sh) {
            return Ok(T::default());
        }
        let outcome: io::Result<T> = interrupt::retry(sh, || read(self));
        self.was_stopped = outcome.is_err() && frame::is_leaving(sh);
        outcome.map_err(|error| self.explain(error))
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        // To a reader that has been stopped, `wait_for` gives the end of the input.
        let is_direct: bool = out.len() >= FIRST_BLOCK || frame::is_leaving(self.sh);
        if self.buffered().is_empty() && (is_direct || self.is_shared_stream()?) {
            return self
                .wait_for(|reader| blocking_calls::read(reader.sh, reader.sync_position()?, out));
        }
        let count: usize = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }

    // The default method would zero all spare capacity, up to twice what it reads.
    fn read_to_end(&mut self, out: &mut Vec<u8>) -> io::Result<usize> {
        let start: usize = out.len();
        let mut filled: usize = start;
        let outcome: io::Result<usize> = loop {
            let block: usize = (filled - start).clamp(FIRST_BLOCK, LARGEST_BLOCK);
            if let Err(error) = out.try_reserve((filled + block).saturating_sub(out.len())) {
                break Err(error.into());
            }
            out.resize(filled + block, 0);
            match self.read(&mut out[filled..]) {
                Ok(0) => break Ok(filled - start),
                Ok(count) => filled += count,
                Err(error) => break Err(error),
            }
        };
        out.truncate(filled);
        outcome
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        read_ahead::give_back(self.sh);
    }
}

/// For [`Ready`]. It is -1 if the script has closed a descriptor that the reader owns.
impl AsRawFd for Reader {
    fn as_raw_fd(&self) -> RawFd {
        self.fd().unwrap_or(-1)
    }
}
