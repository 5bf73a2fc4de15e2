//! Splits text at the characters of `IFS`, with the functions that `read` uses.

use crate::fault::Fallible;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::{BashString, BashWords, Text};
use crate::unsafe_core::shell::Shell;
use bash_sys::{CTLESC, CTLNUL};
use std::ffi::{CStr, CString, c_char};
use std::{iter, ptr};

/// A text and `IFS`, as bash's functions for splitting take them. Each ends in NUL.
struct Line {
    text: Vec<u8>,
    separators: Vec<u8>,
    has_escapes: bool,
}

impl Line {
    fn new(sh: &Shell, text: &CStr) -> Fallible<Line> {
        frame::ensure_usable(sh)?;
        // SAFETY: `ifs_value` is null or a string, which is copied at once.
        let separators: CString = unsafe { Text::from_ptr(*bash_sys::ifs_value()) }.to_c_string();
        let escaped: Vec<u8> = escape(text.to_bytes_with_nul(), separators.as_bytes());
        Ok(Line {
            has_escapes: escaped != text.to_bytes_with_nul(),
            text: escaped,
            separators: separators.into_bytes_with_nul(),
        })
    }

    /// Undoes [`escape`] for one field.
    fn unescape(&self, field: Text<'_>) -> Vec<u8> {
        let mut bytes = field.bytes().iter().copied();
        let mut plain: Vec<u8> = Vec::with_capacity(bytes.len());
        while let Some(byte) = bytes.next() {
            plain.push(match byte {
                CTLESC if self.has_escapes => bytes.next().unwrap_or(CTLESC),
                _ => byte,
            });
        }
        plain
    }
}

/// Escapes `CTLESC` and `CTLNUL`, the two bytes that bash uses internally for quoting,
/// unless they are in `except`.
pub(super) fn escape(text: &[u8], except: &[u8]) -> Vec<u8> {
    let mut escaped: Vec<u8> = Vec::with_capacity(text.len());
    for &byte in text {
        if matches!(byte, CTLESC | CTLNUL) && !except.contains(&byte) {
            escaped.push(CTLESC);
        }
        escaped.push(byte);
    }
    escaped
}

/// Gives what `convert` makes of each field, as `read -a` splits them.
pub(crate) fn split<T, C: FromIterator<T>>(
    sh: &Shell,
    text: &CStr,
    convert: impl Fn(&[u8]) -> T,
) -> Fallible<C> {
    let mut line: Line = Line::new(sh, text)?;
    let (text, separators) = (line.text.as_mut_ptr(), line.separators.as_mut_ptr());
    // SAFETY: the strings are ours, and so is the list. Splitting cannot jump.
    let fields =
        unsafe { BashWords::own(bash_sys::list_string(text.cast(), separators.cast(), 0)) };
    let convert_field = |field: Text<'_>| match field.bytes() {
        [CTLNUL] => convert(b""),
        _ => convert(&line.unescape(field)),
    };
    Ok(fields.iter().map(convert_field).collect())
}

/// The same for exactly `count` fields, as `read` splits them for that many variables.
pub(crate) fn splitn<T, C: FromIterator<T>>(
    sh: &Shell,
    count: usize,
    text: &CStr,
    convert: impl Fn(&[u8]) -> T,
) -> Fallible<C> {
    let mut line: Line = Line::new(sh, text)?;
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
    let padded = found.chain(iter::repeat(Text::EMPTY)).take(count);
    Ok(padded.map(|field| convert(&line.unescape(field))).collect())
}
