//! Turns the words of a command line into values.

use crate::error::{Error, Result};
use crate::v0_4_1::log;
use std::convert::Infallible;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::str::{FromStr, Utf8Error};

/// A type that an option's value or an operand converts to.
///
/// Strings, paths, bytes and numbers implement it. [`Parsed`] adds any `FromStr`
/// type, and [`Choice`](crate::Choice) an enum of fixed words.
///
/// ```
/// use bash_builtins::convert::FromWordPointer;
/// use std::ffi::CStr;
///
/// struct Even(u32);
///
/// impl FromWordPointer<'_> for Even {
///     type Err = &'static str;
///
///     fn from_cstr(word: &CStr) -> Result<Even, Self::Err> {
///         match u32::from_cstr(word) {
///             Ok(number) if number % 2 == 0 => Ok(Even(number)),
///             _ => Err("not an even number"),
///         }
///     }
/// }
///
/// assert!(Even::from_cstr(c"3").is_err());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be made from a word of the command line",
    note = "use a string, a path or a number, `Parsed<{Self}>` for a `FromStr` type, \
            or `#[derive(Choice)]` on an enum"
)]
pub trait FromWordPointer<'a>: Sized + 'a {
    /// Says what is wrong with a word.
    type Err: fmt::Display;

    /// Converts a word.
    fn from_cstr(s: &'a CStr) -> std::result::Result<Self, Self::Err>;

    #[doc(hidden)]
    const OPTSTR_ARGUMENT: u8 = b':';

    #[doc(hidden)]
    const HINT: Hint = Hint::Anything;

    #[doc(hidden)]
    fn extract_value(arg: Option<&'a CStr>) -> Result<Self> {
        let Some(word) = arg else {
            log::missing_argument();
            return Err(Error::Usage);
        };
        Self::from_cstr(word).map_err(|error| reject(word, &error))
    }
}

#[cold]
fn reject(word: &CStr, error: &dyn fmt::Display) -> Error {
    log::error(format!("{word:?}: {error}"));
    Error::Usage
}

/// Which words a type takes, for its help and completion.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Hint {
    Anything,
    Path,
    Variable,
    /// The words, and the doc comment of each.
    OneOf(&'static [&'static str], &'static [&'static str]),
}

#[doc(hidden)]
#[derive(Debug)]
pub enum Utf8OrParseError<T> {
    Utf8(Utf8Error),
    Parse(T),
}

impl<T: fmt::Display> fmt::Display for Utf8OrParseError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Utf8OrParseError::Utf8(error) => error.fmt(formatter),
            Utf8OrParseError::Parse(error) => error.fmt(formatter),
        }
    }
}

#[inline]
fn parse<T: FromStr>(word: &CStr) -> std::result::Result<T, Utf8OrParseError<T::Err>> {
    let text: &str = word.to_str().map_err(Utf8OrParseError::Utf8)?;
    text.parse().map_err(Utf8OrParseError::Parse)
}

/// A word or a variable, converted by its type's [`FromStr`].
///
/// ```
/// use bash_builtins::{builtin, convert::Parsed};
/// use std::net::IpAddr;
///
/// #[builtin]
/// fn is_loopback(address: Parsed<IpAddr>) -> bool {
///     address.0.is_loopback()
/// }
/// ```
///
/// ```console
/// $ is_loopback ::1 && echo yes
/// yes
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parsed<T>(pub T);

impl<'a, T: FromStr<Err: fmt::Display> + 'a> FromWordPointer<'a> for Parsed<T> {
    type Err = Utf8OrParseError<T::Err>;

    fn from_cstr(word: &'a CStr) -> std::result::Result<Self, Self::Err> {
        parse(word).map(Parsed)
    }
}

impl<'a, T: FromWordPointer<'a>> FromWordPointer<'a> for Option<T> {
    type Err = T::Err;

    const OPTSTR_ARGUMENT: u8 = b';';
    const HINT: Hint = T::HINT;

    fn from_cstr(word: &'a CStr) -> std::result::Result<Self, Self::Err> {
        T::from_cstr(word).map(Some)
    }

    fn extract_value(arg: Option<&'a CStr>) -> Result<Self> {
        arg.map(|word| T::extract_value(Some(word))).transpose()
    }
}

macro_rules! from_word {
    ($($type:ty: $hint:ident, $error:ty, |$word:ident| $conversion:expr;)*) => {$(
        impl<'a> FromWordPointer<'a> for $type {
            type Err = $error;

            const HINT: Hint = Hint::$hint;

            #[inline]
            fn from_cstr($word: &'a CStr) -> std::result::Result<Self, Self::Err> {
                $conversion
            }
        }
    )*};
}

from_word! {
    &'a str: Anything, Utf8Error, |word| word.to_str();
    String: Anything, Utf8Error, |word| word.to_str().map(String::from);
    &'a CStr: Anything, Infallible, |word| Ok(word);
    CString: Anything, Infallible, |word| Ok(word.into());
    &'a [u8]: Anything, Infallible, |word| Ok(word.to_bytes());
    Vec<u8>: Anything, Infallible, |word| Ok(word.to_bytes().into());
    &'a OsStr: Anything, Infallible, |word| Ok(OsStr::from_bytes(word.to_bytes()));
    OsString: Anything, Infallible, |word| Ok(OsStr::from_bytes(word.to_bytes()).into());
    &'a Path: Path, Infallible, |word| Ok(Path::new(OsStr::from_bytes(word.to_bytes())));
    PathBuf: Path, Infallible, |word| Ok(OsStr::from_bytes(word.to_bytes()).into());
}

macro_rules! parsed_from_word {
    ($($type:ty)*) => {
        from_word! {
            $($type: Anything, Utf8OrParseError<<$type as FromStr>::Err>, |word| parse(word);)*
        }
    };
}

parsed_from_word!(bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
