//! Converts the shell's values to Rust types.

use crate::error::{Error, ErrorKind, Result};
use crate::fault::Fallible;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::{Contents, Key, Kind};
use crate::unsafe_core::variables::lookup::{self, Scope};
use crate::unsafe_core::variables::read::{self, GetterPolicy, Snapshot};
use std::cell::Cell;
use std::fmt;
use std::str::FromStr;

/// A type that a variable, an element or a word converts to.
///
/// The SDK adds the variable's name and its value to an error, so an implementation need
/// not.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::Result;
/// use bash_builtins::var::{FromValue, Value};
///
/// struct Percent(u8);
///
/// impl FromValue for Percent {
///     fn from_value(value: &Value<'_>) -> Result<Percent> {
///         Ok(Percent(value.as_str()?.trim_end_matches('%').parse()?))
///     }
/// }
///
/// sh.eval("load=75%")?;
/// assert!(matches!(sh.var("load").get()?, Some(Percent(75))));
/// # Ok(()) }
/// ```
pub trait FromValue: Sized {
    /// Converts the value, or says why it does not fit this type.
    fn from_value(value: &Value<'_>) -> Result<Self>;

    /// Lets `Vec<u8>` be bytes rather than an array of numbers.
    #[doc(hidden)]
    fn vec_from_value(value: &Value<'_>) -> Result<Vec<Self>> {
        value.elements()
    }
}

/// What a [`FromValue`] is made from.
///
/// As in the shell, a string is an array of one element, and the string of an
/// array is its element 0.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// # use bash_builtins::Result;
/// # use bash_builtins::var::{FromValue, Value};
/// struct Sum(i64);
///
/// impl FromValue for Sum {
///     fn from_value(value: &Value<'_>) -> Result<Sum> {
///         Ok(Sum(value.elements::<i64>()?.iter().sum()))
///     }
/// }
///
/// sh.eval("many=(1 2 3) one=4")?;
/// assert!(matches!(sh.var("many").get()?, Some(Sum(6))));
/// assert!(matches!(sh.var("one").get()?, Some(Sum(4))));
/// # Ok(()) }
/// ```
pub struct Value<'a> {
    kind: Kind,
    /// What `$name` expands to; `None` for an array without element 0.
    text: Option<&'a [u8]>,
    /// Where to find the elements, which are only copied if the conversion asks for them.
    /// `None` for a string.
    array: Option<&'a Array<'a>>,
}

/// The array variable that a [`Value`] stands for.
struct Array<'a> {
    sh: &'a Shell,
    name: &'a str,
    scope: Scope,
    /// Set once an element has failed to convert. That error already names the variable.
    error_names_element: Cell<bool>,
    /// Set once the conversion has asked for the elements. An error is then not about
    /// element 0 alone, and does not show it.
    was_copied: Cell<bool>,
}

impl<'a> Value<'a> {
    pub(super) fn word(text: &'a [u8]) -> Value<'a> {
        Value {
            kind: Kind::Scalar,
            text: Some(text),
            array: None,
        }
    }

    /// The shape of the value.
    ///
    /// ```
    /// # use bash_builtins::var::{Kind, Value};
    /// fn is_list(value: &Value<'_>) -> bool {
    ///     value.kind() == Kind::Indexed
    /// }
    /// ```
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The string, as bytes.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::Value};
    /// fn size(value: &Value<'_>) -> Result<usize> {
    ///     Ok(value.as_bytes()?.len())
    /// }
    /// ```
    #[inline]
    pub fn as_bytes(&self) -> Result<&'a [u8]> {
        self.text
            .ok_or_else(|| ErrorKind::NotFound.error(format_args!("no element 0")))
    }

    /// The string, which must be UTF-8.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::Value};
    /// fn words(value: &Value<'_>) -> Result<usize> {
    ///     Ok(value.as_str()?.split_whitespace().count())
    /// }
    /// ```
    #[inline]
    pub fn as_str(&self) -> Result<&'a str> {
        Ok(std::str::from_utf8(self.as_bytes()?)?)
    }

    pub(super) fn parse<T: FromStr<Err: fmt::Display>>(&self) -> Result<T> {
        let parsed = self.as_str()?.parse();
        parsed.map_err(|error| ErrorKind::Conversion.error(format_args!("{error}")))
    }

    /// The elements, in the order of `"${name[@]}"`.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::Value};
    /// fn path(value: &Value<'_>) -> Result<String> {
    ///     Ok(value.elements::<String>()?.join(":"))
    /// }
    /// ```
    pub fn elements<T: FromValue>(&self) -> Result<Vec<T>> {
        self.map_entries(|_, value| T::from_value(value))
    }

    /// The elements with their keys, which for an indexed array are numbers.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::Value};
    /// fn highest_index(value: &Value<'_>) -> Result<Option<u64>> {
    ///     Ok(value.entries::<u64, String>()?.pop().map(|(index, _)| index))
    /// }
    /// ```
    pub fn entries<K: FromValue, V: FromValue>(&self) -> Result<Vec<(K, V)>> {
        self.map_entries(|key, value| Ok((convert_key(key)?, V::from_value(value)?)))
    }

    fn map_entries<T>(
        &self,
        mut convert: impl FnMut(Key<'_>, &Value<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut converted: Vec<T> = Vec::new();
        self.for_each(&mut |length, key, value| {
            converted.reserve_exact(length - converted.len());
            converted.push(convert(key, value)?);
            Ok(())
        })?;
        Ok(converted)
    }

    /// Calls `visit` for each element, with the total number of elements, the key and the
    /// value. It works on a copy of the array, so `visit` may run user code.
    pub(super) fn for_each(
        &self,
        visit: &mut dyn FnMut(usize, Key<'_>, &Value<'_>) -> Result<()>,
    ) -> Result<()> {
        let Some(array) = self.array else {
            return visit(1, Key::Index(0), self);
        };
        array.was_copied.set(true);
        let copy = |contents: Contents<'_>| Some(Snapshot::of(contents));
        let snapshot: Snapshot =
            lookup::with_place(array.sh, array.name.as_bytes(), array.scope, |place| {
                read::inspect(array.sh, place, GetterPolicy::Skip, copy)
            })?
            .unwrap_or_default();

        for (key, text) in snapshot.iter() {
            visit(snapshot.len, key, &Value::word(text.bytes())).map_err(|error| {
                array.error_names_element.set(true);
                show_value(error, text.bytes()).about(
                    format_args!("{}{}", array.name, Subscript(key)),
                    ErrorKind::Conversion,
                )
            })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.text.map(String::from_utf8_lossy);
        formatter
            .debug_struct("Value")
            .field("kind", &self.kind)
            .field("text", &text)
            .finish()
    }
}

pub(super) fn convert_key<K: FromValue>(key: Key<'_>) -> Result<K> {
    match key {
        Key::Whole => K::from_value(&Value::word(b"0")),
        Key::Index(index) => K::from_value(&Value::word(index.to_string().as_bytes())),
        Key::Name(name) => K::from_value(&Value::word(name.bytes())),
    }
}

/// Reads a variable once, and hands it to `convert`.
pub(super) fn read_variable<T>(
    sh: &Shell,
    name: &str,
    scope: Scope,
    convert: impl FnOnce(&Value<'_>) -> Result<T>,
) -> Result<Option<T>> {
    let Some((kind, text)) =
        read_kind_and_text(sh, name, scope).map_err(|fault| about(name, fault))?
    else {
        return Ok(None);
    };
    let array = Array {
        sh,
        name,
        scope,
        error_names_element: Cell::new(false),
        was_copied: Cell::new(false),
    };
    let value = Value {
        kind,
        text: text.as_deref(),
        array: (kind != Kind::Scalar).then_some(&array),
    };
    match (convert(&value), value.text) {
        (Ok(converted), _) => Ok(Some(converted)),
        (Err(error), _) if array.error_names_element.get() => Err(error),
        // An array without element 0 has no string, just as `$name` is then unset.
        (Err(error), None) if error.kind() == Some(ErrorKind::NotFound) => Ok(None),
        (Err(error), Some(text)) if !array.was_copied.get() => {
            Err(about(name, show_value(error, text)))
        }
        (Err(error), _) => Err(error.about(format_args!("{name}"), ErrorKind::Conversion)),
    }
}

/// Runs the getter, if any, and returns the variable's kind and a copy of `$name`.
fn read_kind_and_text(
    sh: &Shell,
    name: &str,
    scope: Scope,
) -> Fallible<Option<(Kind, Option<Vec<u8>>)>> {
    lookup::with_place(sh, name.as_bytes(), scope, |place| {
        read::inspect(sh, place, GetterPolicy::Run, |contents| {
            let text = contents.get(Key::Whole).ok().flatten();
            Some((contents.kind(), text.map(|text| text.bytes().to_vec())))
        })
    })
}

/// Converts a word. An error starts with `subject`, and shows the word.
pub(crate) fn convert_word<T: FromValue>(subject: fmt::Arguments<'_>, word: &[u8]) -> Result<T> {
    convert_showing_value(word).map_err(|error| error.about(subject, ErrorKind::Conversion))
}

/// Converts a word, and shows it in the error.
pub(super) fn convert_showing_value<T: FromValue>(word: &[u8]) -> Result<T> {
    T::from_value(&Value::word(word)).map_err(|error| show_value(error, word))
}

/// Puts the start of the value that failed to convert, in quotes, before the error.
#[cold]
fn show_value(error: Error, text: &[u8]) -> Error {
    const SHOWN: usize = 60;
    let start = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    let more: &str = if text.len() > SHOWN { "..." } else { "" };
    error.about(format_args!("{start:?}{more}"), ErrorKind::Conversion)
}

/// Puts the variable's name before the error.
#[cold]
pub(super) fn about(name: &str, error: impl Into<Error>) -> Error {
    error
        .into()
        .about(format_args!("{name}"), ErrorKind::Conversion)
}

/// Shows a key as it would stand after a name.
pub(super) struct Subscript<'a>(pub(super) Key<'a>);

impl fmt::Display for Subscript<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Key::Whole => Ok(()),
            Key::Index(index) => write!(formatter, "[{index}]"),
            Key::Name(name) => write!(formatter, "[{}]", String::from_utf8_lossy(name.bytes())),
        }
    }
}
