//! Input that leaves to the shell what it does not hand out.

use super::descriptor::{self, Spare, checked};
use crate::error::{Result, io_error_about};
use crate::unsafe_core::boundary::memory::Text;
use crate::unsafe_core::boundary::read_ahead::{self, Ticket};
use crate::unsafe_core::boundary::{frame, guard, thread::Shell};
use std::io::{self, BufRead, Read};
use std::os::fd::{FromRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Small, since a builtin that reads one line gives back the rest.
const FIRST_BLOCK: usize = 1024;
const LARGEST_BLOCK: usize = 64 * 1024;

impl Shell {
    /// Standard input. Use it instead of `std::io::stdin`, which reads ahead and
    /// keeps the surplus from the shell.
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
        Reader::new(
            self,
            Source::Shared {
                fd,
                is_stream: false,
                ticket: None,
            },
        )
    }

    /// Opens a file for reading. Unlike with a `File`, Ctrl-C ends a wait on a
    /// FIFO or a terminal, scripts do not disturb the descriptor, and errors name
    /// the path.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let error = sh.open("missing.txt").unwrap_err();
    /// assert_eq!(error.to_string(), "missing.txt: No such file or directory");
    /// # Ok(()) }
    /// ```
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Reader> {
        Ok(open(self, path.as_ref())?)
    }
}

fn open(sh: &Shell, path: &Path) -> io::Result<Reader> {
    let explain = |error: io::Error| io_error_about(format_args!("{}", path.display()), error);
    let file: OwnedFd = Text::new(path.as_os_str().as_bytes())?.with_c(|path| {
        // SAFETY: a successful `open` gives a descriptor that nobody owns.
        let open = || unsafe {
            let fd: RawFd = checked(libc::open(path.as_ptr(), libc::O_RDONLY | libc::O_CLOEXEC))?;
            Ok(OwnedFd::from_raw_fd(fd))
        };
        guard::interruptible(sh, open).map_err(explain)
    })?;
    Ok(Reader::owning(
        sh,
        Spare::new(file)?,
        path.display().to_string(),
    ))
}

/// A reader that Ctrl-C stops, and that runs pending traps while it waits.
///
/// On a descriptor of the shell it consumes no more than it hands out: from a
/// file it reads blocks and seeks back, and from a pipe it reads lines a byte at a
/// time, as `read` does. [`Read::read_to_end`] uses large blocks on both. Do not
/// wrap it in a `BufReader`.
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
    /// Whether the last read failed because the builtin must stop.
    was_stopped: bool,
}

#[derive(Debug)]
enum Source {
    /// `ticket` is for a buffer that holds read-ahead.
    Shared {
        fd: RawFd,
        is_stream: bool,
        ticket: Option<Ticket>,
    },
    Owned {
        fd: Spare,
        name: String,
    },
}

impl Reader {
    fn new(sh: &Shell, source: Source) -> Reader {
        Reader {
            sh: sh.forever(),
            source,
            buffer: Vec::new(),
            handed_out: 0,
            was_stopped: false,
        }
    }

    pub(crate) fn owning(sh: &Shell, fd: Spare, name: String) -> Reader {
        Reader::new(sh, Source::Owned { fd, name })
    }

    pub(crate) fn fd(&self) -> io::Result<RawFd> {
        match &self.source {
            Source::Shared { fd, .. } => Ok(*fd),
            Source::Owned { fd, .. } => fd.get(),
        }
    }

    /// What is buffered, unless it has gone back to the file meanwhile.
    fn buffered(&mut self) -> &[u8] {
        if let Source::Shared {
            ticket: held @ Some(_),
            ..
        } = &mut self.source
            && held
                .take_if(|ticket| !read_ahead::is_held(self.sh, *ticket))
                .is_some()
        {
            self.handed_out = self.buffer.len();
        }
        &self.buffer[self.handed_out..]
    }

    /// Makes the descriptor's position the one that the script expects.
    fn take_over(&self) -> io::Result<RawFd> {
        let fd: RawFd = self.fd()?;
        if matches!(self.source, Source::Shared { .. }) {
            read_ahead::give_back(self.sh);
            // SAFETY: if the script itself comes from this descriptor, bash has read
            // ahead; this only seeks back.
            unsafe {
                if fd >= 0 && *bash_sys::default_buffered_input() == fd {
                    bash_sys::sync_buffered_stream(fd);
                }
            }
        }
        Ok(fd)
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
        let outcome: io::Result<T> = guard::interruptible(sh, || read(self));
        self.was_stopped = outcome.is_err() && frame::is_leaving(sh);
        outcome.map_err(|error| self.explain(error))
    }

    fn try_refill(&mut self) -> io::Result<()> {
        let fd: RawFd = self.take_over()?;
        let mut size: usize = (2 * self.buffer.len()).clamp(FIRST_BLOCK, LARGEST_BLOCK);
        if let Source::Shared { is_stream, .. } = &mut self.source {
            // A trap can put another file there, so only the safe answer is kept.
            *is_stream =
                *is_stream || descriptor::status(fd)?.st_mode & libc::S_IFMT != libc::S_IFREG;
            size = if *is_stream { 1 } else { size };
        }
        self.buffer.resize(size, 0);
        let result: io::Result<usize> = descriptor::read(fd, &mut self.buffer);
        self.buffer.truncate(*result.as_ref().unwrap_or(&0));
        self.handed_out = 0;
        if let Source::Shared {
            is_stream: false,
            ticket,
            ..
        } = &mut self.source
        {
            *ticket = Some(read_ahead::borrow(self.sh, fd, self.buffer.len()));
        }
        result.map(drop)
    }
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffered().is_empty() {
            self.wait_for(Reader::try_refill)?;
        }
        Ok(&self.buffer[self.handed_out..])
    }

    fn consume(&mut self, amount: usize) {
        let amount: usize = amount.min(self.buffer.len() - self.handed_out);
        self.handed_out += amount;
        if let Source::Shared {
            fd,
            ticket: Some(ticket),
            ..
        } = self.source
            && amount > 0
        {
            read_ahead::consume(self.sh, ticket, fd, amount);
        }
    }
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let is_stream: bool = matches!(
            self.source,
            Source::Shared {
                is_stream: true,
                ..
            }
        );
        if out.is_empty() {
            return Ok(0);
        }
        if self.buffered().is_empty() && (is_stream || out.len() >= FIRST_BLOCK) {
            return self.wait_for(|reader| descriptor::read(reader.take_over()?, out));
        }
        let count: usize = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }

    // The default zeroes all the spare room, up to as much again as it reads.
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
