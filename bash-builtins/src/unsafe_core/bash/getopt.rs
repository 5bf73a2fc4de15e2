//! Parses options as bash's `internal_getopt` does. A known flag, and an option with its
//! required value, are parsed here for speed. For anything else that function is called,
//! and prints its own errors.
//!
//! Bash keeps its position in globals, which any builtin that runs between two
//! options would reset. So the position is kept here, and bash is shown only the
//! next letter and the word after it.

use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::Shell;
use bash_sys::{WORD_DESC, WORD_LIST};
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::ptr;

/// A parser's position in a command line. `words` has the remaining words, each ending in NUL.
pub(crate) struct Getopt<'a> {
    words: &'a [u8],
    /// The next letter within the first word.
    letter: usize,
}

/// How far a [`Getopt`] has come.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    left: usize,
    letter: usize,
}

pub(crate) enum Step<'a> {
    /// A letter, `?` after an error that bash has printed, or `GETOPT_HELP`.
    Option(c_int, Option<&'a CStr>),
    /// The words that are left.
    Operands(&'a [u8]),
}

/// Splits off the first of some words that each end in NUL.
#[inline]
pub(crate) fn split_word(words: &[u8]) -> Option<(&CStr, &[u8])> {
    let [.., 0] = words else { return None };
    // SAFETY: the slice has a NUL, at which `strlen` stops at the latest.
    let word: &CStr = unsafe { CStr::from_ptr(words.as_ptr().cast()) };
    Some((word, &words[word.count_bytes() + 1..]))
}

impl<'a> Getopt<'a> {
    /// Goes on from a [`place`](Self::place) in the same words.
    #[inline]
    pub(crate) fn resume(words: &'a [u8], place: Option<Place>) -> Getopt<'a> {
        place.map_or(Getopt::new(words), |Place { left, letter }| Getopt {
            words: &words[words.len() - left..],
            letter,
        })
    }

    #[inline]
    pub(crate) fn place(&self) -> Place {
        Place {
            left: self.words.len(),
            letter: self.letter,
        }
    }

    #[inline]
    pub(crate) fn new(words: &'a [u8]) -> Getopt<'a> {
        Getopt { words, letter: 1 }
    }

    /// The words that are left, or `None` while the parser is between the letters of `-ab`.
    pub(crate) fn whole_words(&self) -> Option<&'a [u8]> {
        (self.letter == 1).then_some(self.words)
    }

    /// `letters` is a getopt string.
    #[inline]
    pub(crate) fn step(&mut self, letters: &CStr) -> Step<'a> {
        match self.words {
            [b'-', 1..=u8::MAX, ..] => self.step_after_dash(letters),
            _ => Step::Operands(self.words),
        }
    }

    fn step_after_dash(&mut self, letters: &CStr) -> Step<'a> {
        let (word, rest) = split_word(self.words).unwrap_or_default();
        let text: &'a [u8] = word.to_bytes_with_nul();
        match text {
            b"--\0" => return Step::Operands(rest),
            b"--help\0" => {
                self.words = rest;
                return Step::Option(bash_sys::GETOPT_HELP, None);
            }
            _ => {}
        }
        let Some(sh) = Shell::current() else {
            return Step::Operands(self.words);
        };

        let attached: &'a [u8] = &text[self.letter + 1..];
        let is_last: bool = attached == b"\0";
        let letter: u8 = text[self.letter];
        let (option, value) = match plain_value(letters, letter, is_last, rest) {
            Some(value) => {
                // SAFETY: plain variables of bash, which `log::missing_argument` reads.
                unsafe {
                    *bash_sys::list_opttype() = b'-'.into();
                    *bash_sys::list_optopt() = letter.into();
                }
                (letter.into(), value)
            }
            None => ask_bash(sh, letters, letter, attached[0], rest),
        };
        let (value, words, letter) = match value {
            Value::Attached => (split_word(attached).map(|(value, _)| value), rest, 1),
            Value::NextWord => {
                let (value, rest) = split_word(rest).unwrap_or_default();
                (Some(value), rest, 1)
            }
            Value::None if is_last => (None, rest, 1),
            Value::None => (None, self.words, self.letter + 1),
        };
        *self = Getopt { words, letter };
        Step::Option(option, value)
    }
}

#[derive(Clone, Copy)]
enum Value {
    None,
    Attached,
    NextWord,
}

/// Where the value is, for a flag or an option whose required value is there. Errors
/// and the other kinds of option are bash's to decide.
fn plain_value(letters: &CStr, letter: u8, is_last: bool, rest: &[u8]) -> Option<Value> {
    let letters: &[u8] = letters.to_bytes_with_nul();
    let at: usize = letters.iter().position(|&known| known == letter)?;
    match letters.get(at + 1)? {
        _ if !letter.is_ascii_alphanumeric() => None,
        b';' | b'#' => None,
        b':' if !is_last => Some(Value::Attached),
        b':' => (!rest.is_empty()).then_some(Value::NextWord),
        _ => Some(Value::None),
    }
}

/// `after` is the byte that follows the letter in its word.
#[cold]
fn ask_bash(_: &Shell, letters: &CStr, letter: u8, after: u8, rest: &[u8]) -> (c_int, Value) {
    // One byte after the letter is enough for bash to decide. The `x` keeps the second
    // dash of `-a-` from showing up as `--`.
    let shown: [u8; 4] = [b'-', letter, if letter == b'-' { b'x' } else { after }, 0];
    // Bash would take the `;` that marks an optional value for a letter.
    let letters: &CStr = if letter == b';' { c"" } else { letters };
    let next: *mut c_char = rest.as_ptr().cast_mut().cast();
    let answer: Cell<(c_int, Value)> = Cell::new((-1, Value::None));

    let ask = || {
        let mut words: [WORD_DESC; 2] =
            [shown.as_ptr().cast_mut().cast(), next].map(|word| WORD_DESC { word, flags: 0 });
        let mut second = WORD_LIST {
            next: ptr::null_mut(),
            word: &raw mut words[1],
        };
        let mut first = WORD_LIST {
            next: if rest.is_empty() {
                ptr::null_mut()
            } else {
                &raw mut second
            },
            word: &raw mut words[0],
        };
        // SAFETY: bash only reads the list and the letters, and does not jump.
        // Every user of its getopt resets it first, which forgets this list.
        let (option, value) = unsafe {
            bash_sys::reset_internal_getopt();
            let option: c_int = bash_sys::internal_getopt(&mut first, letters.as_ptr().cast_mut());
            (option, *bash_sys::list_optarg())
        };
        let value: Value = match value {
            _ if value.is_null() => Value::None,
            _ if value == next => Value::NextWord,
            _ => Value::Attached,
        };
        answer.set((option, value));
    };

    message::as_builtin(&ask);
    answer.get()
}
