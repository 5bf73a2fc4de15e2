//! Finds out how much can be read from a descriptor without passing a delimiter.
//!
//! A look at a stream is only advice. What is handed out is always read afterwards, so
//! no byte is seen twice, even if another process reads from the same stream.

use super::descriptor::{self, checked};
#[cfg(target_os = "linux")]
use super::scratch_pipe;
use crate::unsafe_core::shell::Shell;
use std::io::ErrorKind::{Interrupted, WouldBlock};
use std::io::{self, BufRead};
use std::os::fd::RawFd;

/// Whether what was read too much can be given back by seeking.
pub(super) fn is_file(fd: RawFd) -> io::Result<bool> {
    // This is the cheaper question, but some devices let a seek pass that does nothing.
    // On Linux, those stay at 0.
    if cfg!(target_os = "linux") {
        // SAFETY: `lseek` touches no memory.
        match checked(unsafe { libc::lseek(fd, 0, libc::SEEK_CUR) }) {
            Ok(1..) => return Ok(true),
            Err(error) if error.raw_os_error() == Some(libc::ESPIPE) => return Ok(false),
            _ => {}
        }
    }
    Ok(descriptor::status(fd)?.st_mode & libc::S_IFMT == libc::S_IFREG)
}

/// The start of `block`, up to and with the first delimiter.
pub(super) fn line_in(block: &[u8], delimiter: u8) -> &[u8] {
    let mut rest: &[u8] = block;
    &block[..rest.skip_until(delimiter).unwrap_or(0)]
}

/// How to look at the front of a stream. It holds until bash runs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stream {
    Untried,
    #[cfg(target_os = "linux")]
    Pipe(scratch_pipe::Ends),
    Socket,
    /// A terminal, or whatever else must be read a byte at a time.
    Opaque,
}

impl Stream {
    /// Reads as much of one line as has arrived. It gives 0 if nothing can be seen.
    pub(super) fn read_line(
        &mut self,
        sh: &Shell,
        fd: RawFd,
        delimiter: u8,
        block: &mut [u8],
    ) -> io::Result<usize> {
        let seen: usize = self.peek(sh, fd, block)?;
        match line_in(&block[..seen], delimiter).len() {
            0 => Ok(0),
            length => descriptor::read(fd, &mut block[..length]),
        }
    }

    /// Copies what has arrived, and leaves it there. It never waits.
    fn peek(&mut self, sh: &Shell, fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (outcome, next): (io::Result<usize>, Stream) = match *self {
                Stream::Untried => {
                    *self = Stream::first_to_try(sh, fd);
                    continue;
                }
                #[cfg(target_os = "linux")]
                Stream::Pipe(ends) => (scratch_pipe::peek(sh, ends, fd, buffer), Stream::Socket),
                Stream::Socket => (peek_at_socket(fd, buffer), Stream::Opaque),
                Stream::Opaque => return Ok(0),
            };
            match outcome {
                Ok(count) => return Ok(count),
                Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => return Ok(0),
                // A socket reports a failure only once, so `read` would miss it.
                Err(error) if self.has_failed(&error) => return Err(error),
                Err(_) => *self = next,
            }
        }
    }

    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    fn first_to_try(sh: &Shell, fd: RawFd) -> Stream {
        #[cfg(target_os = "linux")]
        if let Some(ends) = scratch_pipe::get(sh, fd) {
            return Stream::Pipe(ends);
        }
        Stream::Socket
    }

    fn has_failed(self, error: &io::Error) -> bool {
        matches!(self, Stream::Socket)
            && !matches!(
                error.raw_os_error(),
                Some(libc::ENOTSOCK | libc::EOPNOTSUPP)
            )
    }
}

fn peek_at_socket(fd: RawFd, buffer: &mut [u8]) -> io::Result<usize> {
    let flags = libc::MSG_PEEK | libc::MSG_DONTWAIT;
    // SAFETY: the pointer and the length describe one slice.
    let count: isize = unsafe { libc::recv(fd, buffer.as_mut_ptr().cast(), buffer.len(), flags) };
    checked(count).map(|count| count as usize)
}
