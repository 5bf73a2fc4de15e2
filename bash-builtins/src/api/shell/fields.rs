//! Splits text at the characters of `IFS`.

use crate::api::var::{FromValue, ToValue, convert_word, to_word};
use crate::error::Result;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::{BashString, BashWords, Text};
use crate::unsafe_core::shell::Shell;
use bash_sys::{CTLESC, CTLNUL};
use std::ffi::{CString, c_char};
use std::ptr;

/// A text and `IFS`, as bash's functions for splitting take them. Each ends in NUL.
struct Line {
    text: Vec<u8>,
    separators: Vec<u8>,
    has_escapes: bool,
}

impl Line {
    fn new(sh: &Shell, text: &impl ToValue) -> Result<Line> {
        let text: CString = to_word(sh, text)?;
        frame::ensure_usable(sh)?;
        // SAFETY: it is null or the current string, which is copied at once.
        let separators: CString = unsafe { Text::from_ptr(*bash_sys::ifs_value()) }.to_c_string();
        let protected: Vec<u8> = protect(text.as_bytes_with_nul(), separators.as_bytes());
        Ok(Line {
            has_escapes: protected != text.as_bytes_with_nul(),
            text: protected,
            separators: separators.into_bytes_with_nul(),
        })
    }

    /// Undoes [`protect`] for one field.
    fn convert<T: FromValue>(&self, field: Text<'_>) -> Result<T> {
        let mut bytes = field.bytes().iter().copied();
        let mut plain: Vec<u8> = Vec::with_capacity(bytes.len());
        while let Some(byte) = bytes.next() {
            plain.push(match byte {
                CTLESC if self.has_escapes => bytes.next().unwrap_or(CTLESC),
                _ => byte,
            });
        }
        convert_word(format_args!("field"), &plain)
    }
}

/// Quotes the two bytes to which bash gives a meaning of its own, unless excepted.
pub(super) fn protect(text: &[u8], except: &[u8]) -> Vec<u8> {
    let mut protected: Vec<u8> = Vec::with_capacity(text.len());
    for &byte in text {
        if matches!(byte, CTLESC | CTLNUL) && !except.contains(&byte) {
            protected.push(CTLESC);
        }
        protected.push(byte);
    }
    protected
}

impl Shell {
    /// Splits text by `IFS`, as `read -ra` does with a line. Nothing is expanded.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("IFS").set(": ")?;
    /// assert_eq!(sh.split::<String>(" a : *::b ")?, ["a", "*", "", "b"]);
    /// # Ok(()) }
    /// ```
    pub fn split<T: FromValue>(&self, text: impl ToValue) -> Result<Vec<T>> {
        let mut line: Line = Line::new(self, &text)?;
        let (text, separators) = (line.text.as_mut_ptr(), line.separators.as_mut_ptr());
        // SAFETY: the strings are ours, and so is the list. Splitting cannot jump.
        let fields =
            unsafe { BashWords::own(bash_sys::list_string(text.cast(), separators.cast(), 0)) };
        let convert_field = |field: Text<'_>| match field.bytes() {
            [CTLNUL] => line.convert(Text::EMPTY),
            _ => line.convert(field),
        };
        fields.iter().map(convert_field).collect()
    }

    /// Splits text by `IFS`, as `read -r` does for `count` variables: the last field
    /// has the rest, and those that are missing are empty.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.splitn::<String>(2, " GET /a  b ")?, ["GET", "/a  b"]);
    /// assert_eq!(sh.splitn::<String>(2, "QUIT")?, ["QUIT", ""]);
    /// # Ok(()) }
    /// ```
    pub fn splitn<T: FromValue>(&self, count: usize, text: impl ToValue) -> Result<Vec<T>> {
        let mut line: Line = Line::new(self, &text)?;
        let is_blank = |byte: &&u8| b" \t\n".contains(byte) && line.separators.contains(byte);
        let indent: usize = line.text.iter().take_while(is_blank).count();
        let mut rest: *mut c_char = line.text[indent..].as_mut_ptr().cast();
        let separators: *mut c_char = line.separators.as_mut_ptr().cast();

        let mut fields: Vec<BashString> = Vec::new();
        let mut remainder: Option<Text<'_>> = None;
        // SAFETY: `rest` stays within our string, and each field is null or ours.
        // Splitting cannot jump.
        unsafe {
            while *rest != 0 && fields.len() < count {
                let start: *mut c_char = rest;
                let field = bash_sys::get_word_from_string(&mut rest, separators, ptr::null_mut());
                fields.push(BashString::own(field));
                if fields.len() == count && *rest != 0 {
                    fields.pop();
                    let trimmed = bash_sys::strip_trailing_ifs_whitespace(start, separators, 0);
                    remainder = Some(Text::from_ptr(trimmed));
                    break;
                }
            }
        }
        let found = fields.iter().map(BashString::text).chain(remainder);
        let padded = found.chain(std::iter::repeat(Text::EMPTY));
        padded
            .take(count)
            .map(|field| line.convert(field))
            .collect()
    }
}
