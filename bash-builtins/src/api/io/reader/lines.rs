//! Hands out a reader's buffer, and lines from it.

use super::{Kind, LARGEST_BLOCK, Reader, Source};
use crate::api::io::ready::{Deadline, timed_out};
use crate::unsafe_core::interpose::signals::sigint;
use crate::unsafe_core::interpose::stdio::read_ahead;
use crate::unsafe_core::memory::line_in;
use std::io::{self, BufRead};
use std::mem;
use std::time::Duration;

impl Reader {
    /// [`BufRead::read_until`], with a limit on the time for the whole line, as for
    /// `read -t`. A limit of zero takes what has arrived.
    ///
    /// It fails as [`read_within`](Self::read_within) does. All that it has taken is then
    /// in `line`, so a second call with the same vector goes on from there.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let (mut line, limit) = (Vec::new(), std::time::Duration::from_millis(10));
    /// sh.eval("mkfifo slow; exec 3<>slow; printf hal >&3")?;
    /// assert!(sh.reader(3).read_until_within(b'\n', &mut line, limit).is_err());
    /// sh.eval("echo f >&3")?;
    /// sh.reader(3).read_until_within(b'\n', &mut line, limit)?;
    /// assert_eq!(line, b"half\n");
    /// # Ok(()) }
    /// ```
    pub fn read_until_within(
        &mut self,
        delimiter: u8,
        line: &mut Vec<u8>,
        limit: Duration,
    ) -> io::Result<usize> {
        self.scan(delimiter, Deadline::after(limit), Some(line))
    }

    /// Consumes one line, and adds it to `line` if there is one.
    fn scan(
        &mut self,
        delimiter: u8,
        deadline: Deadline,
        mut line: Option<&mut Vec<u8>>,
    ) -> io::Result<usize> {
        let mut total: usize = 0;
        loop {
            if self.buffered().is_empty() {
                self.refill(Some(delimiter), deadline)?;
            } else {
                // `refill` may have skipped this for the buffer that is being used up.
                sigint::catch(self.sh);
            }
            let part: &[u8] = line_in(&self.buffer[self.handed_out..], delimiter);
            if let Some(line) = &mut line {
                line.try_reserve(part.len())?;
                line.extend_from_slice(part);
            }
            let is_last: bool = part.last().is_none_or(|&byte| byte == delimiter);
            let length: usize = part.len();
            self.consume(length);
            total += length;
            if is_last {
                return Ok(total);
            }
            // Endless input with no delimiter never blocks, so the deadline is checked here.
            if total >= LARGEST_BLOCK && deadline.has_passed() {
                return Err(timed_out());
            }
        }
    }
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffered().is_empty() {
            self.refill(None, Deadline::NONE)?;
        }
        Ok(&self.buffer[self.handed_out..])
    }

    fn consume(&mut self, amount: usize) {
        let amount: usize = amount.min(self.buffer.len() - self.handed_out);
        self.handed_out += amount;
        if let Source::Shared {
            fd,
            last: Some((block_id, Kind::File)),
        } = self.source
            && amount > 0
        {
            read_ahead::consume(self.sh, block_id, fd, amount);
        }
    }

    fn read_until(&mut self, delimiter: u8, line: &mut Vec<u8>) -> io::Result<usize> {
        self.scan(delimiter, Deadline::NONE, Some(line))
    }

    fn skip_until(&mut self, delimiter: u8) -> io::Result<usize> {
        self.scan(delimiter, Deadline::NONE, None)
    }

    // The default would not call `read_until`.
    fn read_line(&mut self, line: &mut String) -> io::Result<usize> {
        // An empty string lends its buffer, so that a loop over lines allocates only once.
        let mut bytes: Vec<u8> = match line.is_empty() {
            true => mem::take(line).into_bytes(),
            false => Vec::new(),
        };
        let outcome: io::Result<usize> = self.read_until(b'\n', &mut bytes);
        match String::from_utf8(bytes) {
            Ok(text) if line.is_empty() => *line = text,
            Ok(text) => {
                line.try_reserve(text.len())?;
                line.push_str(&text);
            }
            Err(_) => {
                let message: &str = "stream did not contain valid UTF-8";
                return outcome.and(Err(io::Error::new(io::ErrorKind::InvalidData, message)));
            }
        }
        outcome
    }
}
