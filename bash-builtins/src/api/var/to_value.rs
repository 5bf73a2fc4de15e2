//! Converts Rust types to the shell's values.

use super::from_value::Subscript;
use crate::error::{ErrorKind, Result};
use crate::fault::Fault;
use crate::status::Status;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::Key;
use crate::unsafe_core::variables::staged::StagedArray;
use std::ffi::CString;
use std::fmt::{self, Display};
use std::io::Write;

/// A type that can be put in a variable, an element or a word.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::Result;
/// use bash_builtins::var::{ToValue, ValueWriter, Written};
///
/// struct Point(i32, i32);
///
/// impl ToValue for Point {
///     fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
///         out.map([("x", self.0), ("y", self.1)])
///     }
/// }
///
/// sh.var("origin").set(Point(3, 4))?;
/// assert_eq!(sh.arith("origin[x] * origin[y]")?, 12);
/// # Ok(()) }
/// ```
pub trait ToValue {
    /// Writes the value, with one method of `out`.
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written>;

    /// Lets `[u8]` be bytes rather than an array of numbers.
    #[doc(hidden)]
    fn slice_to_value(items: &[Self], out: ValueWriter<'_>) -> Result<Written>
    where
        Self: Sized,
    {
        out.list(items)
    }

    /// What a builtin that returns this type is known to give, before it has run.
    #[doc(hidden)]
    fn result_shape() -> Shape
    where
        Self: Sized,
    {
        Shape::Unknown
    }

    /// The same for a slice of this type.
    #[doc(hidden)]
    fn slice_result_shape() -> Shape
    where
        Self: Sized,
    {
        Shape::List
    }

    /// It is `Some` for the types of [`Shape::Status`].
    #[doc(hidden)]
    fn result_status(_: &Self) -> Option<Status>
    where
        Self: Sized,
    {
        None
    }
}

/// What a type tells about the result of a builtin.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// It is no value, but the builtin's status.
    Status,
    List,
    Map,
    /// A string, unless the value itself decides otherwise.
    Unknown,
}

/// The value that a [`ToValue`] has written to its [`ValueWriter`].
pub(crate) enum Produced<'a> {
    Text(Text<'a>),
    Array(StagedArray),
}

/// Takes the value of a [`ToValue`], in one of the shell's shapes.
///
/// ```
/// # use bash_builtins::{Result, var::{ToValue, ValueWriter, Written}};
/// struct Celsius(f64);
///
/// impl ToValue for Celsius {
///     fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
///         out.display(format_args!("{:.1}°C", self.0))
///     }
/// }
/// ```
pub struct ValueWriter<'a> {
    sh: &'a Shell,
    accept: &'a mut dyn FnMut(Produced<'_>) -> Result<()>,
    /// Whether `accept` gets an array as lines of text, one by one, instead of whole.
    wants_lines: bool,
}

/// The proof that a [`ValueWriter`] was used.
///
/// ```
/// # use bash_builtins::{Result, var::{ValueWriter, Written}};
/// fn nothing(out: ValueWriter<'_>) -> Result<Written> {
///     out.bytes(b"")
/// }
/// ```
#[derive(Debug)]
pub struct Written(());

impl<'a> ValueWriter<'a> {
    pub(crate) fn new(
        sh: &'a Shell,
        accept: &'a mut dyn FnMut(Produced<'_>) -> Result<()>,
    ) -> Self {
        ValueWriter {
            sh,
            accept,
            wants_lines: false,
        }
    }

    /// A string. It fails on a NUL.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::{ValueWriter, Written}};
    /// fn magic(out: ValueWriter<'_>) -> Result<Written> {
    ///     out.bytes(b"\x89PNG")
    /// }
    /// ```
    #[inline]
    pub fn bytes(self, bytes: &[u8]) -> Result<Written> {
        (self.accept)(Produced::Text(Text::new(bytes)?)).map(Written)
    }

    /// A string, from a type's `Display`.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::{ValueWriter, Written}};
    /// fn localhost(out: ValueWriter<'_>) -> Result<Written> {
    ///     out.display(std::net::Ipv4Addr::LOCALHOST)
    /// }
    /// ```
    pub fn display(self, value: impl Display) -> Result<Written> {
        self.bytes(value.to_string().as_bytes())
    }

    /// [`display`](Self::display) for an integer, without an allocation.
    pub(super) fn integer(self, value: &dyn Display) -> Result<Written> {
        const LONGEST: usize = 40;
        let mut digits: [u8; LONGEST] = [0; LONGEST];
        let mut room: &mut [u8] = &mut digits;
        write!(room, "{value}")?;
        let length: usize = LONGEST - room.len();
        self.bytes(&digits[..length])
    }

    /// An indexed array, numbered from 0.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::{ValueWriter, Written}};
    /// fn digits(out: ValueWriter<'_>) -> Result<Written> {
    ///     out.list(0..10)
    /// }
    /// ```
    pub fn list<T: ToValue>(self, items: impl IntoIterator<Item = T>) -> Result<Written> {
        self.indexed((0..).zip(items))
    }

    /// An indexed array with these indices.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::{ValueWriter, Written}};
    /// fn ports(out: ValueWriter<'_>) -> Result<Written> {
    ///     out.sparse([(22, "ssh"), (443, "https")])
    /// }
    /// ```
    pub fn sparse<T: ToValue>(
        self,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<Written> {
        let index =
            |(index, item): (usize, T)| Ok((index.try_into().or(Err(Fault::BadIndex))?, item));
        let mut items: Vec<(i64, T)> = items.into_iter().map(index).collect::<Result<_>>()?;
        // Bash normally keeps an array as a linked list, which it would search for each
        // index that comes out of order.
        items.sort_by_key(|(index, _)| *index);
        self.indexed(items.into_iter())
    }

    fn indexed<T: ToValue>(self, items: impl Iterator<Item = (i64, T)>) -> Result<Written> {
        let sh: &Shell = self.sh;
        let mut staged: Option<StagedArray> = (!self.wants_lines).then(|| StagedArray::indexed(sh));
        for (index, item) in items {
            let key: Key<'_> = Key::Index(index);
            match &mut staged {
                Some(staged) => stage(sh, staged, key, &item)?,
                None => pass_line(sh, self.accept, &item)?,
            }
        }
        let whole: Option<Produced<'_>> = staged.map(Produced::Array);
        whole.map_or(Ok(()), self.accept).map(Written)
    }

    /// An associative array. It fails on an empty key.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::{ValueWriter, Written}};
    /// fn colours(out: ValueWriter<'_>) -> Result<Written> {
    ///     out.map([("red", 31), ("green", 32)])
    /// }
    /// ```
    pub fn map<K: ToValue, V: ToValue>(
        self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Written> {
        let sh: &Shell = self.sh;
        if self.wants_lines {
            return self.list(pairs(sh, entries)?.iter().map(|pair| pair.join(&b'=')));
        }
        let mut staged: StagedArray = StagedArray::associative(sh);
        for (key, value) in entries {
            with_text(sh, &key, |key| {
                stage(sh, &mut staged, Key::Name(key), &value)
            })?;
        }
        (self.accept)(Produced::Array(staged)).map(Written)
    }

    /// [`map`](Self::map) for entries in a random order. They are printed sorted by key.
    pub(super) fn unordered_map<K: ToValue, V: ToValue>(
        self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Written> {
        if !self.wants_lines {
            return self.map(entries);
        }
        let mut pairs: Vec<[Vec<u8>; 2]> = pairs(self.sh, entries)?;
        pairs.sort_unstable();
        self.list(pairs.iter().map(|pair| pair.join(&b'=')))
    }
}

/// It takes `dyn`, so that the conversion of an item stays inlined where it is stored.
fn pass_line(
    sh: &Shell,
    accept: &mut dyn FnMut(Produced<'_>) -> Result<()>,
    item: &dyn ToValue,
) -> Result<()> {
    with_text(sh, item, |line| accept(Produced::Text(line)))
}

fn pairs<K: ToValue, V: ToValue>(
    sh: &Shell,
    entries: impl IntoIterator<Item = (K, V)>,
) -> Result<Vec<[Vec<u8>; 2]>> {
    let convert = |(key, value): (K, V)| {
        Ok([to_word(sh, &key)?, to_word(sh, &value)?].map(CString::into_bytes))
    };
    entries.into_iter().map(convert).collect()
}

/// Passes `value` to `visit` as lines: a string as one, a list as one for each item, and a map
/// as one `key=value` for each entry.
pub(crate) fn for_each_line(
    sh: &Shell,
    value: &(impl ToValue + ?Sized),
    visit: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let accept = &mut |produced: Produced<'_>| match produced {
        Produced::Text(line) => visit(line.bytes()),
        Produced::Array(_) => unreachable!("a writer that wants lines stages no array"),
    };
    let writer = ValueWriter {
        sh,
        accept,
        wants_lines: true,
    };
    value.to_value(writer).map(drop)
}

impl fmt::Debug for ValueWriter<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("ValueWriter")
    }
}

/// Adds one element to `staged`, and names the element in an error.
#[inline]
pub(crate) fn stage(
    sh: &Shell,
    staged: &mut StagedArray,
    key: Key<'_>,
    value: &impl ToValue,
) -> Result<()> {
    with_text(sh, value, |text| Ok(staged.insert(sh, key, text)?)).map_err(|error| {
        error.about(
            format_args!("element {}", Subscript(key)),
            ErrorKind::Conversion,
        )
    })
}

/// Converts `value` to one string, and passes that to `body`. It fails for an array.
#[inline]
pub(crate) fn with_text<T>(
    sh: &Shell,
    value: &(impl ToValue + ?Sized),
    body: impl FnOnce(Text<'_>) -> Result<T>,
) -> Result<T> {
    let (mut body, mut outcome) = (Some(body), None);
    let mut accept = |produced: Produced<'_>| match produced {
        Produced::Text(text) => {
            outcome = body.take().map(|body| body(text)).transpose()?;
            Ok(())
        }
        Produced::Array(_) => {
            Err(ErrorKind::InvalidValue.error(format_args!("an array does not fit in one string")))
        }
    };
    value.to_value(ValueWriter::new(sh, &mut accept))?;
    outcome.ok_or_else(|| ErrorKind::InvalidValue.error(format_args!("no value was written")))
}

pub(crate) fn to_word(sh: &Shell, value: &impl ToValue) -> Result<CString> {
    with_text(sh, value, |text| Ok(text.to_c_string()))
}

/// Converts the arguments of a command.
pub(crate) fn to_words<T: ToValue>(
    sh: &Shell,
    values: impl IntoIterator<Item = T>,
) -> Result<Vec<CString>> {
    let mut words: Vec<CString> = Vec::new();
    for value in values {
        words.push(to_word(sh, &value)?);
    }
    Ok(words)
}
