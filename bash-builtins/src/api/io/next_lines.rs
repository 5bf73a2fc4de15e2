//! Saves two of the three system calls for each line of a pipe, when many lines are read.
//!
//! One peek shows many lines, so their lengths are kept, and each is read without a new peek.
//! A line is still taken from the pipe before it is handed out. Handing out the peeked copy
//! would need no system call at all, but processes that share the pipe would then get the
//! same lines.

use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::memory::line_in;
use std::collections::VecDeque;
use std::os::fd::RawFd;

/// A builtin that stops before this many lines would gain little, so it peeks for each line.
const MANY_LINES: usize = 100;
/// A longer peek gains nothing more.
pub(super) const PEEK_SIZE: usize = 16 * 1024;

/// What is known about the lines that wait in a pipe.
#[derive(Debug, Default)]
pub(super) struct NextLines {
    delimiter: u8,
    /// How many lines in a row have been read with this delimiter, and with nothing between.
    count: usize,
    lengths: VecDeque<usize>,
    /// Set if the pipe cannot be read in this way, or once a read has not given one whole
    /// line, which shows that another process reads the pipe too.
    is_off: bool,
}

impl NextLines {
    /// Something else may have read from the descriptor, or it may be another file now.
    pub(super) fn forget(&mut self) {
        self.count = 0;
        self.lengths.clear();
    }

    /// Whether it is worth peeking at more than one line, and [noting](Self::note) the rest.
    pub(super) fn is_wanted(&self) -> bool {
        self.count >= MANY_LINES && !self.is_off
    }

    /// `peeked` is what follows the line that is being read.
    pub(super) fn note(&mut self, fd: RawFd, mut peeked: &[u8]) {
        while let line @ [.., last] = line_in(peeked, self.delimiter)
            && *last == self.delimiter
        {
            self.lengths.push_back(line.len());
            peeked = &peeked[line.len()..];
        }
        if !self.lengths.is_empty() && syscalls::is_writable(fd).unwrap_or(true) {
            self.turn_off();
        }
    }

    /// Reads the next line into the empty `buffer`, if its length is known. It never waits.
    /// If the length was wrong, `buffer` may end in the middle of a line.
    #[cfg(target_os = "linux")]
    pub(super) fn read(&mut self, fd: RawFd, delimiter: u8, buffer: &mut Vec<u8>) {
        if self.delimiter != delimiter {
            self.delimiter = delimiter;
            self.forget();
        }
        self.count = self.count.saturating_add(1);
        let Some(length) = self.lengths.pop_front() else {
            return;
        };
        buffer.resize(length, 0);
        let count: usize = syscalls::read_pipe_at_once(fd, buffer).unwrap_or(0);
        buffer.truncate(count);
        if line_in(buffer, delimiter).len() != length || buffer.last() != Some(&delimiter) {
            self.turn_off();
        }
    }

    fn turn_off(&mut self) {
        self.is_off = true;
        self.forget();
    }
}
