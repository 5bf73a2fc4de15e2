//! A copy of the start of standard input, of which nothing has been consumed yet.

#[cfg(target_os = "linux")]
use crate::unsafe_core::interpose::descriptors::PrivateFd;
use crate::unsafe_core::interpose::descriptors::sockets;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, checked};
use crate::unsafe_core::memory::line_in;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::RawFd;
use std::ptr;

const STDIN: RawFd = 0;
/// Small, since a builtin that reads one line leaves the rest.
const FIRST_BLOCK: usize = 1024;
const LARGEST_BLOCK: usize = 64 * 1024;

enum Source {
    File,
    Socket,
    /// With the ends of a second pipe, into which `tee(2)` makes the copy.
    #[cfg(target_os = "linux")]
    Pipe(PrivateFd, PrivateFd),
    /// A pipe that cannot be looked at. Its line is consumed while it is copied.
    Bytes,
}

pub(super) struct Peeked {
    source: Source,
    block: Vec<u8>,
    /// As large as `block`, for reading the same bytes again.
    again: Vec<u8>,
    handed_out: usize,
    next_size: usize,
    /// Whether another process has taken what was copied.
    pub(super) was_taken: bool,
}

impl Peeked {
    /// It gives `None` for a terminal, datagrams and the like. Those give a line or a message
    /// at a time by themselves.
    pub(super) fn new() -> Option<Peeked> {
        let source: Source = match syscalls::status(STDIN).ok()?.st_mode & libc::S_IFMT {
            libc::S_IFREG if syscalls::seek(STDIN, 0).is_ok() => Source::File,
            libc::S_IFIFO => Source::of_pipe().unwrap_or(Source::Bytes),
            libc::S_IFSOCK if sockets::is_stream(STDIN) => Source::Socket,
            _ => return None,
        };
        Some(Peeked {
            source,
            block: Vec::new(),
            again: Vec::new(),
            handed_out: 0,
            next_size: FIRST_BLOCK,
            was_taken: false,
        })
    }

    /// Waits for input as `read` does, and gives how much there is. All that was handed out
    /// must have been consumed.
    pub(super) fn refill(&mut self) -> io::Result<usize> {
        self.block.resize(self.next_size, 0);
        self.next_size = LARGEST_BLOCK.min(2 * self.next_size);
        let count: usize = self.source.copy_to(&mut self.block)?;
        self.block.truncate(count);
        self.again.resize(count, 0);
        self.handed_out = 0;
        Ok(count)
    }

    /// Copies as much of the next line as fits, and gives its length.
    pub(super) fn hand_out(&mut self, buffer: &mut [MaybeUninit<u8>]) -> usize {
        let rest: &[u8] = &self.block[self.handed_out..];
        let length: usize = line_in(&rest[..rest.len().min(buffer.len())], b'\n').len();
        // SAFETY: both slices have at least this length.
        unsafe { ptr::copy_nonoverlapping(rest.as_ptr(), buffer.as_mut_ptr().cast(), length) };
        self.handed_out += length;
        length
    }

    /// Undoes the handing out of `unused`, if that is how it has ended.
    pub(super) fn take_back(&mut self, unused: &[u8]) -> bool {
        let is_possible: bool = !matches!(self.source, Source::Bytes)
            && self.block[..self.handed_out].ends_with(unused);
        if is_possible {
            self.handed_out -= unused.len();
        }
        is_possible
    }

    /// Takes from the input what has been handed out. It never waits, and does not allocate.
    pub(super) fn consume(&mut self) {
        match self.source {
            Source::Bytes => {}
            Source::File => drop(syscalls::seek(STDIN, self.handed_out as _)),
            _ => self.was_taken = !read_again(&self.block[..self.handed_out], &mut self.again),
        }
    }
}

/// Reads these bytes from standard input, and tells whether they were still there.
fn read_again(mut expected: &[u8], buffer: &mut [u8]) -> bool {
    while !expected.is_empty() && has_input() {
        let count: usize = syscalls::read(STDIN, &mut buffer[..expected.len()]).unwrap_or(0);
        match expected.strip_prefix(&buffer[..count]) {
            Some(rest) if count > 0 => expected = rest,
            _ => break,
        }
    }
    expected.is_empty()
}

fn has_input() -> bool {
    loop {
        match syscalls::readable([STDIN], 0) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome.is_ok_and(|[is_ready]| is_ready),
        }
    }
}

impl Source {
    fn of_pipe() -> Option<Source> {
        #[cfg(target_os = "linux")]
        if let Ok((read, write)) = io::pipe() {
            return Some(Source::Pipe(
                PrivateFd::new(read).ok()?,
                PrivateFd::new(write).ok()?,
            ));
        }
        None
    }

    fn copy_to(&self, block: &mut [u8]) -> io::Result<usize> {
        match self {
            Source::File => {
                let count: usize = syscalls::read(STDIN, block)?;
                syscalls::seek(STDIN, -(count as i32) as _).map(|_| count)
            }
            Source::Socket => {
                // SAFETY: the pointer and the length describe one slice.
                let count: isize = unsafe {
                    libc::recv(
                        STDIN,
                        block.as_mut_ptr().cast(),
                        block.len(),
                        libc::MSG_PEEK,
                    )
                };
                checked(count).map(|count| count as usize)
            }
            #[cfg(target_os = "linux")]
            Source::Pipe(read, write) => {
                // SAFETY: `tee` touches no memory.
                let count: isize = unsafe { libc::tee(STDIN, write.get()?, block.len(), 0) };
                let (mut filled, count): (usize, usize) = (0, checked(count)? as usize);
                while filled < count {
                    filled += syscalls::read(read.get()?, &mut block[filled..count])?;
                }
                Ok(count)
            }
            Source::Bytes => {
                let mut count: usize = syscalls::read(STDIN, &mut block[..1])?;
                while (1..block.len()).contains(&count) && block[count - 1] != b'\n' && has_input()
                {
                    match syscalls::read(STDIN, &mut block[count..=count]) {
                        Ok(1) => count += 1,
                        _ => break,
                    }
                }
                Ok(count)
            }
        }
    }
}
