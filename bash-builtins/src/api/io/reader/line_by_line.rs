//! A reader for code that buffers what it reads.

use super::Reader;
use crate::api::io::ready::Deadline;
use crate::unsafe_core::memory::line_in;
use std::io::{self, BufRead, Read};

impl Reader {
    /// Makes each read give one line at most, as a terminal does. Use it for a crate that has
    /// a buffer of its own, such as csv, when the builtin does not read to the end. The crate
    /// then takes the lines that it uses, and the script or the next call gets the rest.
    ///
    /// ```
    /// use std::io::{BufRead, BufReader};
    ///
    /// #[bash_builtins::builtin]
    /// fn skip_header(sh: &bash_builtins::Shell) -> bash_builtins::Result<bool> {
    ///     let mut buffered = BufReader::new(sh.stdin().line_by_line());
    ///     Ok(buffered.skip_until(b'\n')? > 0)
    /// }
    /// ```
    ///
    /// ```console
    /// $ printf 'header\nrow\n' | { skip_header; cat; }
    /// row
    /// ```
    #[must_use]
    pub fn line_by_line(self) -> LineByLine {
        LineByLine(self)
    }
}

/// A [`Reader`] that gives one line at most for each read. See [`Reader::line_by_line`].
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use std::io::Read;
///
/// sh.eval("exec 5<<<$'one\\ntwo'")?;
/// let mut input: bash_builtins::io::LineByLine = sh.reader(5).line_by_line();
/// assert_eq!(input.read(&mut [0; 100])?, "one\n".len());
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct LineByLine(Reader);

impl Read for LineByLine {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        let count: usize = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }

    fn read_to_end(&mut self, out: &mut Vec<u8>) -> io::Result<usize> {
        self.0.read_to_end(out)
    }
}

impl BufRead for LineByLine {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.0.buffered().is_empty() {
            self.0.refill(Some(b'\n'), Deadline::NONE)?;
        }
        Ok(line_in(self.0.buffered(), b'\n'))
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}
