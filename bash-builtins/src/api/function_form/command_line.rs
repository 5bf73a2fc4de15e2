//! Hands out the words of a call to the parameters of a function.

use super::signature::{Delegate, Parameter, Prepared, Signature};
use crate::error::{Error, Result};
use crate::unsafe_core::bash::getopt::{Getopt, Step, split_word};
use crate::v0_4_1::args::{Args, reject_option};
use crate::v0_4_1::convert::{FromWordPointer, Hint};
use crate::v0_4_1::log;
use std::ffi::CStr;
use std::fmt::Display;

pub struct CommandLine<'a> {
    pub(super) prepared: &'a Prepared,
    getopt: Getopt<'a>,
    /// The words after the options, each with its NUL.
    operands: &'a [u8],
}

impl<'a> CommandLine<'a> {
    #[inline]
    pub fn new(prepared: &'a Prepared, args: &'a Args) -> CommandLine<'a> {
        CommandLine {
            prepared,
            getopt: Getopt::new(args.remaining()),
            operands: args.remaining(),
        }
    }

    /// The next option's letter and value. A flag's value is empty.
    #[inline]
    pub fn next_option(&mut self) -> Result<Option<(u8, &'a CStr)>> {
        if self.operands.is_empty() || self.prepared.delegate.is_some() {
            return Ok(None);
        }
        match self.getopt.step(&self.prepared.letters) {
            Step::Option(option, value) => match u8::try_from(option) {
                Ok(letter) if letter.is_ascii_alphanumeric() => {
                    Ok(Some((letter, value.unwrap_or(c""))))
                }
                _ => Err(reject_option(option)),
            },
            Step::Operands(operands) => {
                self.operands = operands;
                Ok(None)
            }
        }
    }

    #[inline]
    pub(super) fn next_word(&mut self) -> Option<&'a CStr> {
        let (word, rest) = split_word(self.operands)?;
        self.operands = rest;
        Some(word)
    }

    #[inline]
    pub fn optional<T: FromWordPointer<'a>>(&mut self, parameter: &Parameter) -> Result<Option<T>> {
        self.next_word()
            .map(|word| parameter.convert(word))
            .transpose()
    }

    #[inline]
    pub fn rest<T: FromWordPointer<'a>>(&mut self, parameter: &Parameter) -> Result<Vec<T>> {
        std::iter::from_fn(|| self.next_word())
            .map(|word| parameter.convert(word))
            .collect()
    }

    #[inline]
    pub fn finish(self) -> Result<()> {
        if self.operands.is_empty() {
            return Ok(());
        }
        let (surplus, _) = split_word(self.operands).unwrap_or_default();
        Err(misuse(&[surplus.to_bytes(), b": too many arguments"]))
    }
}

#[cold]
fn misuse(message: &[&[u8]]) -> Error {
    log::error(message.concat());
    log::show_usage();
    Error::Usage
}

impl Parameter {
    #[inline]
    pub fn convert<'a, T: FromWordPointer<'a>>(&self, word: &'a CStr) -> Result<T> {
        T::from_cstr(word).map_err(|error| self.malformed(word, &error))
    }

    #[inline]
    pub fn or_default<'a, T: FromWordPointer<'a>>(&self, given: Option<T>) -> Result<T> {
        let default = self
            .default
            .and_then(|word| CStr::from_bytes_until_nul(word.as_bytes()).ok());
        match (given, default) {
            (Some(value), _) => Ok(value),
            (None, Some(word)) => self.convert(word),
            (None, None) => Err(misuse(&[self.name.as_bytes(), b" argument required"])),
        }
    }

    #[cold]
    fn malformed(&self, word: &CStr, error: &dyn Display) -> Error {
        let option: String = self
            .letter
            .map_or(String::new(), |letter| format!("-{} ", char::from(letter)));
        let reason: String = format!(": invalid {}: {error}", self.name);
        log::error([option.as_bytes(), word.to_bytes(), reason.as_bytes()].concat());
        Error::Usage
    }
}

/// For a function that parses by hand: `--help` still works.
pub fn answer_help(args: &Args) -> Result<()> {
    match args.remaining().starts_with(b"--help\0") {
        true => Err(reject_option(bash_sys::GETOPT_HELP)),
        false => Ok(()),
    }
}

/// A parameter with no attribute and no wrapper: one word, or with clap all of
/// them. `Marker` is inferred, and keeps the two implementations apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter of a builtin",
    note = "for an operand use a string, a path, a number, `Parsed<{Self}>` for a `FromStr` type, \
            or `#[derive(Choice)]` on an enum",
    note = "for the shell write `&Shell`, and for its words `&mut Args`",
    note = "for state use `State<{Self}>` or `StateMut<{Self}>`",
    note = "for a `clap::Parser`, turn on the feature `clap` of bash-builtins"
)]
pub trait Operand<'a, Marker>: Sized {
    const HINT: Hint = Hint::Anything;
    const DELEGATE: Option<fn(&Signature) -> Delegate> = None;

    fn take(line: &mut CommandLine<'a>, parameter: &Parameter) -> Result<Self>;
}

pub enum OneWord {}

impl<'a, T: FromWordPointer<'a>> Operand<'a, OneWord> for T {
    const HINT: Hint = T::HINT;

    #[inline]
    fn take(line: &mut CommandLine<'a>, parameter: &Parameter) -> Result<T> {
        parameter.or_default(line.optional(parameter)?)
    }
}
