//! Finds out how much can be read from a descriptor without passing a delimiter.
//!
//! Peeking at a stream only tells how much to read. What is handed out is always read afterwards, so
//! no byte is seen twice, even if another process reads from the same stream.

use super::next_lines::{self, NextLines};
#[cfg(target_os = "linux")]
use super::scratch_pipe;
use crate::unsafe_core::interpose::descriptors::sockets;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, peek_at_socket};
use crate::unsafe_core::memory::line_in;
use crate::unsafe_core::shell::Shell;
use std::io;
use std::io::ErrorKind::{Interrupted, WouldBlock};
use std::os::fd::RawFd;

/// Whether what was read too much can be given back by seeking.
pub(super) fn is_file(fd: RawFd) -> io::Result<bool> {
    // `lseek` is cheaper than `fstat`, but some devices accept a seek that does nothing. On
    // Linux their position stays at 0, so any other position proves a file.
    if cfg!(target_os = "linux") {
        match syscalls::seek(fd, 0) {
            Ok(1..) => return Ok(true),
            Err(error) if error.raw_os_error() == Some(libc::ESPIPE) => return Ok(false),
            _ => {}
        }
    }
    Ok(syscalls::status(fd)?.st_mode & libc::S_IFMT == libc::S_IFREG)
}

/// How to peek at a stream. This stays valid until bash runs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stream {
    Untried,
    /// As `Untried`, but known to carry no messages.
    UntriedBytes,
    #[cfg(target_os = "linux")]
    Pipe(scratch_pipe::Ends),
    /// What is no pipe, and may be a socket.
    Socket,
    /// A socket that discards what a read leaves of a message.
    Messages,
    /// A terminal, or whatever else must be read a byte at a time.
    Opaque,
}

impl Stream {
    /// For a caller that does not peek.
    pub(super) fn note_messages(&mut self, fd: RawFd) {
        if matches!(self, Stream::Untried) {
            *self = match sockets::has_messages(fd) {
                true => Stream::Messages,
                false => Stream::UntriedBytes,
            };
        }
    }

    /// Replaces the contents of `buffer` by as much of one line as has arrived. That is nothing
    /// if the stream cannot be peeked at. `size` is how far to look for the end of the line.
    pub(super) fn read_line(
        &mut self,
        sh: &Shell,
        (fd, delimiter): (RawFd, u8),
        size: usize,
        next_lines: &mut NextLines,
        buffer: &mut Vec<u8>,
    ) -> io::Result<()> {
        buffer.clear();
        match self {
            #[cfg(target_os = "linux")]
            Stream::Pipe(_) => next_lines.read(fd, delimiter, buffer),
            _ => next_lines.forget(),
        }
        if buffer.last() == Some(&delimiter) {
            return Ok(());
        }
        let start: usize = buffer.len();
        let size: usize = match next_lines.is_wanted() {
            true => size.max(next_lines::PEEK_SIZE),
            false => size,
        };
        buffer.resize(start + size, 0);
        let block: &mut [u8] = &mut buffer[start..];
        let outcome: io::Result<usize> = self.peek(sh, fd, block).and_then(|seen| {
            let length: usize = line_in(&block[..seen], delimiter).len();
            if next_lines.is_wanted() {
                next_lines.note(fd, &block[length..seen]);
            }
            match length {
                0 => Ok(0),
                _ => syscalls::read(fd, &mut block[..length]),
            }
        });
        buffer.truncate(start + outcome.as_ref().unwrap_or(&0));
        // The start of a line must be handed out. An error that lasts comes again after it.
        if start > 0 { Ok(()) } else { outcome.map(drop) }
    }

    /// Copies what has arrived, and leaves it there. It never waits.
    fn peek(&mut self, sh: &Shell, fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (outcome, next): (io::Result<usize>, fn(RawFd) -> Stream) = match *self {
                Stream::Untried | Stream::UntriedBytes => {
                    *self = Stream::first_to_try(sh, fd);
                    continue;
                }
                #[cfg(target_os = "linux")]
                Stream::Pipe(ends) => (scratch_pipe::peek(sh, ends, fd, buffer), Stream::no_pipe),
                Stream::Socket => (peek_at_socket(fd, buffer), |_| Stream::Opaque),
                Stream::Messages | Stream::Opaque => return Ok(0),
            };
            match outcome {
                Ok(count) => return Ok(count),
                Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => return Ok(0),
                // A socket reports a failure only once, so `read` would miss it.
                Err(error) if self.has_failed(&error) => return Err(error),
                Err(_) => *self = next(fd),
            }
        }
    }

    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    fn first_to_try(sh: &Shell, fd: RawFd) -> Stream {
        #[cfg(target_os = "linux")]
        if let Some(ends) = scratch_pipe::get(sh, fd) {
            return Stream::Pipe(ends);
        }
        Stream::no_pipe(fd)
    }

    fn no_pipe(fd: RawFd) -> Stream {
        match sockets::has_messages(fd) {
            true => Stream::Messages,
            false => Stream::Socket,
        }
    }

    fn has_failed(self, error: &io::Error) -> bool {
        matches!(self, Stream::Socket)
            && !matches!(
                error.raw_os_error(),
                Some(libc::ENOTSOCK | libc::EOPNOTSUPP)
            )
    }
}
