//! A variable or an element that a script has named, as for `printf -v`.

use super::from_value::about;
use super::to_value::{Produced, Shape, ToValue, ValueWriter, Written};
use crate::error::{Error, ErrorKind, Result, ShellError};
use crate::fault::{Fallible, Fault};
use crate::status::Status;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::{Key, Kind};
use crate::unsafe_core::variables::assignable;
use crate::unsafe_core::variables::bulk::{self, Mode};
use crate::unsafe_core::variables::lookup::{self, Place, Scope};
use crate::unsafe_core::variables::write::{self, Evaluation};
use crate::v0_4_1::convert::{FromWordPointer, Hint};
use std::ffi::{CStr, OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::str::FromStr;

/// An argument that names where a value is to go: a variable, or an element such as
/// `map[key]`. It is for a builtin that takes the name as an operand, or has a second result.
///
/// A name that cannot be assigned is refused before the function runs. A subscript is never
/// evaluated: it is a key of an associative array, or else a decimal index.
///
/// ```
/// use bash_builtins::{Result, builtin, var::Target};
///
/// #[builtin]
/// fn halves(first: Target, second: Target, text: &str) -> Result<()> {
///     let (head, tail) = text.split_once(':').unwrap_or((text, ""));
///     first.set(head)?;
///     second.set(tail)
/// }
/// ```
///
/// ```console
/// $ declare -A server; halves host 'server[port]' example.org:80; echo $host ${server[port]}
/// example.org 80
/// $ halves UID port a:b
/// bash: halves: UID: invalid first: readonly variable
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target(OsString);

impl Target {
    fn new(word: &[u8]) -> std::result::Result<Target, ShellError> {
        let sh: Shell = Shell::get()?;
        check(&sh, word, Shape::Unknown).map_err(Error::from)?;
        Ok(Target(OsStr::from_bytes(word).into()))
    }

    /// Assigns a value, as [`Var::set`](super::Var::set) does. An element takes only a string.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let target: bash_builtins::var::Target = "list[2]".parse()?;
    /// target.set("third")?;
    /// assert_eq!(sh.expand::<String>("${!list[*]}")?, "2");
    /// # Ok(()) }
    /// ```
    pub fn set(&self, value: impl ToValue) -> Result<()> {
        set_target(&Shell::get()?, self.0.as_bytes(), &value)
    }
}

impl FromWordPointer<'_> for Target {
    type Err = ShellError;

    const HINT: Hint = Hint::Variable;

    fn from_cstr(word: &CStr) -> std::result::Result<Target, ShellError> {
        Target::new(word.to_bytes())
    }
}

impl FromStr for Target {
    type Err = ShellError;

    fn from_str(word: &str) -> std::result::Result<Target, ShellError> {
        Target::new(word.as_bytes())
    }
}

/// Runs `operation` on the variable or the element that `word` names.
#[inline(always)]
fn with_place<T>(
    sh: &Shell,
    word: &[u8],
    operation: impl FnOnce(Place<'_>, Key<'_>) -> Fallible<T>,
) -> Fallible<T> {
    let element: Option<(&[u8], &[u8])> = lookup::split_element(word);
    let name: &[u8] = element.map_or(word, |(name, _)| name);
    lookup::with_place(sh, name, Scope::Visible, |place| {
        let key: Key<'_> = match element {
            Some((_, subscript)) => assignable::key(sh, place, Text::new(subscript)?)?,
            None => Key::Whole,
        };
        operation(place, key)
    })
}

#[inline]
fn check(sh: &Shell, word: &[u8], shape: Shape) -> Fallible<()> {
    with_place(sh, word, |place, key| match (shape, key) {
        (Shape::List, Key::Whole) => assignable::check_array(sh, place, Kind::Indexed),
        (Shape::Map, Key::Whole) => assignable::check_array(sh, place, Kind::Associative),
        (Shape::List | Shape::Map, _) => Err(Fault::ArrayInElement),
        (Shape::Status | Shape::Unknown, _) => assignable::check_string(sh, place, key),
    })
}

/// Fails if what `word` names cannot take a value of this shape.
pub(crate) fn check_target(sh: &Shell, word: &[u8], shape: Shape) -> Result<()> {
    check(sh, word, shape).map_err(|fault| {
        let error: Error = explain(word, fault.into());
        // As with `printf -v`, a malformed name is a wrong command line.
        match error.kind() {
            Some(ErrorKind::InvalidName) => error.with_status(Status::USAGE),
            _ => error,
        }
    })
}

/// Assigns a value to what `word` names.
#[inline]
pub(crate) fn set_target(sh: &Shell, word: &[u8], value: &(impl ToValue + ?Sized)) -> Result<()> {
    let mut accept = |produced: Produced<'_>| -> Result<()> { Ok(store(sh, word, produced)?) };
    let written: Result<Written> = value.to_value(ValueWriter::new(sh, &mut accept));
    written.map(drop).map_err(|error| explain(word, error))
}

/// [`set_target`], for a value that has been converted already. For `None` it stores an empty
/// array, or an empty string in an element.
pub(crate) fn fill_target(sh: &Shell, word: &[u8], value: Option<Produced<'_>>) -> Result<()> {
    let stored: Fallible<()> = match value {
        Some(value) => store(sh, word, value),
        None => with_place(sh, word, |place, key| match key {
            Key::Whole => bulk::clear(sh, place),
            _ => write::assign(sh, place, key, Text::EMPTY, Evaluation::Refuse),
        }),
    };
    stored.map_err(|fault| explain(word, fault.into()))
}

fn store(sh: &Shell, word: &[u8], value: Produced<'_>) -> Fallible<()> {
    with_place(sh, word, |place, key| match (value, key) {
        (Produced::Text(text), _) => write::assign(sh, place, key, text, Evaluation::Refuse),
        (Produced::Array(array), Key::Whole) => bulk::assign(sh, place, array, Mode::Replace),
        (Produced::Array(_), _) => Err(Fault::ArrayInElement),
    })
}

#[cold]
fn explain(word: &[u8], error: Error) -> Error {
    about(&String::from_utf8_lossy(word), error)
}
