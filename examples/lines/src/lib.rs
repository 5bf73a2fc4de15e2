//! Bulk input: what `mapfile -t` does, in large blocks even from a pipe.

use bash_builtins::io::Reader;
use bash_builtins::var::{ToValue, ValueWriter, Var, Written};
use bash_builtins::{Error, Result, Shell, builtin};
use std::io::{self, Read};
use std::mem;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Holding all of the input at once would cost a tenth of the time, in page faults.
const BLOCK: usize = 64 * 1024;

/// Read the lines of FILE or standard input into the indexed array VAR.
///
/// As with `mapfile -t`, the newlines are removed, and a line that has a NUL byte
/// is cut off there. Unlike there, no line is evaluated: an integer array takes only
/// decimal numbers. After an error, VAR is as it was.
#[builtin(complete)]
fn lines(sh: &Shell, var: &str, file: Option<&Path>) -> Result<()> {
    let array: Var<'_> = sh.var(var);
    // A malformed name is refused before it costs the input.
    array.kind()?;

    let mut lines = Lines {
        input: Some(file.map_or_else(|| Ok(sh.stdin()), |path| sh.open(path))?),
        ..Lines::default()
    };
    let stored: Result<()> = array.set_list(&mut lines);
    lines.failure.map_or(stored, |error| Err(error.into()))
}

#[derive(Default)]
struct Lines {
    /// Until it has ended.
    input: Option<Reader>,
    /// Whole lines, of which the next starts at `position`.
    block: Rc<Vec<u8>>,
    position: usize,
    /// What has been read after them.
    rest: Vec<u8>,
    failure: Option<io::Error>,
}

impl Lines {
    #[cold]
    fn read_block(&mut self) -> io::Result<()> {
        let mut block: Vec<u8> = mem::take(&mut self.rest);
        while let Some(input) = &mut self.input {
            let start: usize = block.len();
            block.try_reserve(2 * BLOCK)?;
            if input.take(BLOCK as u64).read_to_end(&mut block)? < BLOCK {
                self.input = None;
            } else if let Some(newline) = memchr::memrchr(b'\n', &block[start..]) {
                self.rest = block.split_off(start + newline + 1);
                break;
            }
        }
        (self.block, self.position) = (Rc::new(block), 0);
        Ok(())
    }
}

impl Iterator for Lines {
    type Item = Line;

    // Without the two hints, passing each line on costs what the blocks save.
    #[inline]
    fn next(&mut self) -> Option<Line> {
        if self.position == self.block.len()
            && let Err(error) = self.read_block()
        {
            self.failure = Some(error);
            return Some(Line::Unreadable);
        }
        let start: usize = self.position;
        let rest: &[u8] = Some(&self.block[start..]).filter(|rest| !rest.is_empty())?;
        let length: usize = memchr::memchr2(b'\n', 0, rest).unwrap_or(rest.len());
        let newline: Option<usize> = rest[length..].iter().position(|&byte| byte == b'\n');
        self.position += newline.map_or(rest.len(), |at| length + at + 1);
        Some(Line::Within(self.block.clone(), start..start + length))
    }
}

enum Line {
    Within(Rc<Vec<u8>>, Range<usize>),
    /// It fails the assignment, which then changes nothing.
    Unreadable,
}

impl ToValue for Line {
    #[inline]
    fn to_value(&self, writer: ValueWriter<'_>) -> Result<Written> {
        match self {
            Line::Within(block, range) => writer.bytes(&block[range.clone()]),
            Line::Unreadable => Err(Error::ExitCode(1)),
        }
    }
}
