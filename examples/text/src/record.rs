//! Takes one CSV record from standard input.
//!
//! The crate csv reads ahead, and makes the best of any input. So this file finds where the
//! record ends and refuses a malformed one, and the crate then splits it.

use crate::encoding::{self, BYTE_ORDER_MARK};
use bash_builtins::convert::FromWordPointer;
use bash_builtins::io::Reader;
use bash_builtins::{Error, Result, Shell};
use csv::{ByteRecord, ReaderBuilder};
use std::collections::VecDeque;
use std::ffi::CStr;
use std::io::BufRead;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Separator(u8);

impl FromWordPointer<'_> for Separator {
    type Err = &'static str;

    fn from_cstr(word: &CStr) -> std::result::Result<Separator, &'static str> {
        match *word.to_bytes() {
            [b'"' | b'\r' | b'\n'] => Err("it cannot be a quote or the end of a line"),
            [byte] if byte.is_ascii() => Ok(Separator(byte)),
            _ => Err(r"expected one ASCII character; write a tab as $'\t'"),
        }
    }
}

/// Where in a record the next byte is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    StartOfCell,
    /// The cell has only spaces so far.
    AfterSpaces,
    Unquoted,
    Quoted,
    /// After a quote in a quoted cell. That ends the cell, unless another quote follows.
    AfterQuote,
}

/// Gives the record without the end of its last line, or `None` at the end of the input.
///
/// A malformed record is read to its end too, so that the next call does not take its
/// remaining lines for records.
pub fn read(sh: &Shell, separator: Separator) -> Result<Option<Vec<u8>>> {
    let mut input: Reader = sh.stdin();
    let mut record: Vec<u8> = Vec::new();
    let mut position: Position = Position::StartOfCell;
    // It keeps the first fault.
    let mut verdict: Result<()> = Ok(());
    loop {
        let start: usize = record.len();
        if input.read_until(b'\n', &mut record)? == 0 {
            return verdict.and(match position {
                Position::Quoted => Err(Error::new(
                    "the input ends in a cell whose quote is not closed",
                )),
                _ => Ok(None),
            });
        }
        verdict = verdict.and_then(|()| encoding::check(sh, &record[start..]));
        while start == 0 && record.starts_with(BYTE_ORDER_MARK) {
            record.drain(..BYTE_ORDER_MARK.len());
        }
        let line: &[u8] = without_line_end(&record[start..]);
        for &byte in line {
            if let Some(fault) = position.refuses(byte, separator) {
                verdict = verdict.and(Err(Error::new(fault)));
            }
            position = position.after(byte, separator);
        }
        if position != Position::Quoted {
            record.truncate(start + line.len());
            if !record.is_empty() {
                return verdict.map(|()| Some(record));
            }
        }
    }
}

fn without_line_end(line: &[u8]) -> &[u8] {
    let mut line: &[u8] = line.strip_suffix(b"\n").unwrap_or(line);
    // A program that writes CRLF to a text file on Windows doubles the CR.
    while let [shorter @ .., b'\r'] = line {
        line = shorter;
    }
    line
}

impl Position {
    fn after(self, byte: u8, Separator(separator): Separator) -> Position {
        match (self, byte) {
            (Position::Quoted, b'"') => Position::AfterQuote,
            (Position::Quoted, _) => Position::Quoted,
            _ if byte == separator => Position::StartOfCell,
            (Position::Unquoted, _) => Position::Unquoted,
            (_, b'"') => Position::Quoted,
            (Position::StartOfCell | Position::AfterSpaces, b' ') => Position::AfterSpaces,
            _ => Position::Unquoted,
        }
    }

    /// What is wrong with `byte` here, if anything.
    fn refuses(self, byte: u8, Separator(separator): Separator) -> Option<String> {
        match (self, byte) {
            (Position::Quoted, _) | (Position::AfterQuote, b'"') => None,
            (_, b'\r') => {
                Some(r"a line ends in CR alone; convert the input with tr '\r' '\n'".into())
            }
            (Position::AfterSpaces, b'"') => Some(
                "a space stands before an opening quote, so it is unclear where the cell ends; \
                 remove the space"
                    .into(),
            ),
            (Position::AfterQuote, _) if byte != separator => Some(format!(
                "`{}` follows a closing quote, where `{}` must; \
                 double a quote inside a cell, or name the separator with -d",
                byte.escape_ascii(),
                separator.escape_ascii(),
            )),
            _ => None,
        }
    }
}

/// Kept between calls, since building a reader takes several times as long as a call.
#[derive(Default)]
pub struct Parser {
    reader: Option<(Separator, csv::Reader<VecDeque<u8>>)>,
    cells: ByteRecord,
}

impl Parser {
    /// `record` is from [`read`].
    pub fn split(&mut self, record: &[u8], separator: Separator) -> Result<Vec<Vec<u8>>> {
        self.reader.take_if(|(old, _)| *old != separator);
        let (_, reader) = self.reader.get_or_insert_with(|| {
            let mut builder: ReaderBuilder = ReaderBuilder::new();
            builder
                .delimiter(separator.0)
                .has_headers(false)
                .flexible(true);
            (separator, builder.from_reader(VecDeque::new()))
        });
        reader.get_mut().extend(record);
        reader.get_mut().push_back(b'\n');
        reader.read_byte_record(&mut self.cells)?;
        Ok(self.cells.iter().map(Vec::from).collect())
    }
}
