//! Hands out the words of a call to the parameters of a function.

use super::signature::{Arity, BuildDelegate, Parameter, Prepared};
use crate::api::var;
use crate::error::{Error, Result};
use crate::unsafe_core::bash::getopt::{Getopt, Step, split_word};
use crate::unsafe_core::shell::Shell;
use crate::v0_4_1::args::{Args, reject_option};
use crate::v0_4_1::convert::{FromWordPointer, Hint};
use crate::v0_4_1::log;
use std::borrow::Cow;
use std::ffi::CStr;
use std::fmt::Display;

pub struct CommandLine<'a> {
    pub(super) prepared: &'a Prepared,
    getopt: Getopt<'a>,
    /// The words after the options, each with its NUL.
    operands: &'a [u8],
    /// The value of `-v`.
    pub(super) var: Option<Cow<'a, [u8]>>,
}

/// The position of an option among the parameters, and its value. A flag's value is empty.
type Found<'a> = (usize, &'a CStr);

impl<'a> CommandLine<'a> {
    #[inline]
    pub fn new(prepared: &'a Prepared, args: &'a Args) -> CommandLine<'a> {
        CommandLine {
            prepared,
            getopt: Getopt::new(args.remaining()),
            operands: args.remaining(),
            var: None,
        }
    }

    /// The next of the function's own options. `parameters` are those of the signature, as a
    /// constant, so that the search among them is compiled to a few comparisons.
    #[inline(always)]
    pub fn next_option(&mut self, parameters: &[Parameter]) -> Result<Option<Found<'a>>> {
        let prepared: &Prepared = self.prepared;
        if self.operands.is_empty() || prepared.delegate.is_some() {
            return Ok(None);
        }
        loop {
            if prepared.has_long_options
                && let Some(found) = self.next_long_option()?
            {
                return Ok(Some(found));
            }
            let (option, value) = match self.getopt.step(&prepared.letters) {
                Step::Option(option, value) => (option, value.unwrap_or(c"")),
                Step::Operands(operands) => {
                    self.operands = operands;
                    return Ok(None);
                }
            };
            let is_it = |known: &Parameter| known.letter.is_some_and(|it| option == it.into());
            match parameters.iter().position(is_it) {
                Some(index) => return Ok(Some((index, value))),
                None if prepared.output.as_ref().is_some_and(is_it) => {
                    self.var = Some(value.to_bytes().into());
                }
                None => return Err(reject_option(option)),
            }
        }
    }

    /// Takes `--name`, `--name=value` or `--name value`, if that is next. A name cannot be
    /// shortened, because a script that did so would break when the builtin gains an option.
    #[inline(never)]
    fn next_long_option(&mut self) -> Result<Option<Found<'a>>> {
        let words: &'a [u8] = self.getopt.whole_words().unwrap_or_default();
        let [b'-', b'-', 1..=u8::MAX, ..] = words else {
            return Ok(None);
        };
        let (word, rest) = split_word(words).unwrap_or_default();
        let equals: Option<usize> = word.to_bytes().iter().position(|&byte| byte == b'=');
        let typed: &[u8] = &words[..equals.unwrap_or(word.count_bytes())];

        let parameters: &[Parameter] = self.prepared.signature.parameters;
        let is_it = |known: &Parameter| known.long.map(str::as_bytes) == Some(&typed[2..]);
        let index: usize = match parameters.iter().position(is_it) {
            Some(index) => index,
            None if word == c"--help" => return Ok(None),
            None => return Err(misuse(&[word.to_bytes(), b": invalid option"])),
        };
        let (value, rest): (&CStr, &[u8]) = match (parameters[index].arity, equals) {
            (Arity::Flag, None) => (c"", rest),
            (Arity::Flag, Some(_)) => return Err(misuse(&[typed, b": option takes no argument"])),
            (_, Some(equals)) => (&word[equals + 1..], rest),
            (_, None) => split_word(rest)
                .ok_or_else(|| misuse(&[typed, b": option requires an argument"]))?,
        };
        self.getopt = Getopt::new(rest);
        Ok(Some((index, value)))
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

    /// Gives the variable for the result, if one is named and can be set.
    #[inline(always)]
    pub fn finish(self, sh: &Shell) -> Result<Option<Cow<'a, [u8]>>> {
        if !self.operands.is_empty() {
            let (surplus, _) = split_word(self.operands).unwrap_or_default();
            return Err(misuse(&[surplus.to_bytes(), b": too many arguments"]));
        }
        if let Some(var) = &self.var {
            var::check_target(sh, var, self.prepared.shape)?;
        }
        Ok(self.var)
    }
}

#[cold]
pub(super) fn misuse(message: &[&[u8]]) -> Error {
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
        let option: String =
            (self.spellings().first()).map_or(String::new(), |name| format!("{name} "));
        let reason: String = format!(": invalid {}: {error}", self.name);
        log::error([option.as_bytes(), word.to_bytes(), reason.as_bytes()].concat());
        Error::Usage
    }
}

/// For a function that parses by hand, and has a result: takes `-v VAR` if that comes first.
pub fn take_output_option(
    sh: &Shell,
    prepared: &Prepared,
    args: &mut Args,
) -> Result<Option<Vec<u8>>> {
    let Some(letter) = prepared.output.and_then(|option| option.letter) else {
        return Ok(None);
    };
    let option: [u8; 2] = [b'-', letter];
    if !args.remaining().starts_with(&option) {
        return Ok(None);
    }
    let mut words = args.raw_arguments().map(CStr::to_bytes);
    let attached: Option<&[u8]> = words.next().and_then(|word| word.get(option.len()..));
    let var: &[u8] = (attached
        .filter(|var| !var.is_empty())
        .or_else(|| words.next()))
    .ok_or_else(|| misuse(&[&option, b": option requires an argument"]))?;
    var::check_target(sh, var, prepared.shape)?;
    Ok(Some(var.into()))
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
    note = "for a result that comes piece by piece write `&mut Output`",
    note = "for state use `State<{Self}>` or `StateMut<{Self}>`",
    note = "for a `clap::Parser`, turn on the feature `clap` of bash-builtins"
)]
pub trait Operand<'a, Marker>: Sized {
    const HINT: Hint = Hint::Anything;
    const DELEGATE: Option<BuildDelegate> = None;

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
