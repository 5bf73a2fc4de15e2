//! One element of an array.

use super::from_value::{FromValue, Subscript, convert_word};
use super::to_value::{ToValue, with_text};
use crate::boundary::memory::Text;
use crate::boundary::thread::Shell;
use crate::error::{Error, ErrorKind, Result};
use crate::fault::{Fallible, Fault};
use crate::store::arrays::Key;
use crate::store::lookup::{self, Place, Scope};
use crate::store::write::{self, Code};
use crate::store::{read, remove};

/// One element of an array, from [`Var::index`](super::Var::index) or
/// [`Var::key`](super::Var::key). Reaching it does not copy or scan the array.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.var("ages").key("ada").set(36)?;
/// assert_eq!(sh.var("ages").key("ada").get()?, Some(36));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Element<'a> {
    pub(super) sh: &'a Shell,
    pub(super) name: &'a str,
    pub(super) scope: Scope,
    pub(super) subscript: Selector<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Selector<'a> {
    /// `None` if it does not fit bash's index type.
    Index(Option<i64>),
    Key(&'a [u8]),
}

impl Element<'_> {
    #[inline]
    fn key(&self) -> Fallible<Key<'_>> {
        match self.subscript {
            Selector::Index(index) => index.map(Key::Index).ok_or(Fault::BadIndex),
            Selector::Key(key) => Text::new(key).map(Key::Name),
        }
    }

    #[inline]
    fn at<T>(&self, operation: impl FnOnce(Place<'_>, Key<'_>) -> Fallible<T>) -> Fallible<T> {
        let key: Key<'_> = self.key()?;
        lookup::with_place(self.sh, self.name.as_bytes(), self.scope, |place| {
            operation(place, key)
        })
    }

    fn subscript(&self) -> Subscript<'_> {
        Subscript(self.key().unwrap_or(Key::Whole))
    }

    #[cold]
    fn explain(&self, error: Error) -> Error {
        error.about(
            format_args!("{}{}", self.name, self.subscript()),
            ErrorKind::Conversion,
        )
    }

    /// The value; `None` if the element is not set.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("sizes=(10 20 30)")?;
    /// assert_eq!(sh.var("sizes").index(-1).get()?, Some(30));
    /// assert_eq!(sh.var("sizes").index(7).get::<u32>()?, None);
    /// # Ok(()) }
    /// ```
    pub fn get<T: FromValue>(&self) -> Result<Option<T>> {
        let text = self.at(|place, key| read::element(self.sh, place, key));
        let Some(text) = text.map_err(|fault| self.explain(fault.into()))? else {
            return Ok(None);
        };
        convert_word(
            format_args!("{}{}", self.name, self.subscript()),
            text.as_bytes(),
        )
        .map(Some)
    }

    /// Assigns the element. A missing array is created.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("sparse").index(100).set("far")?;
    /// assert_eq!(sh.expand::<u32>("${!sparse[*]}")?, 100);
    /// # Ok(()) }
    /// ```
    pub fn set(&self, value: impl ToValue) -> Result<()> {
        with_text(self.sh, &value, |text| Ok(self.assign(text)?))
            .map_err(|error| self.explain(error))
    }

    fn assign(&self, text: Text<'_>) -> Fallible<()> {
        self.at(|place, key| write::assign(self.sh, place, key, text, Code::Refuse))
    }

    /// Removes the element, if it is set. The others keep their indices.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("letters").set(["a", "b", "c"])?;
    /// sh.var("letters").index(1).unset()?;
    /// assert_eq!(sh.expand::<String>("${!letters[*]}")?, "0 2");
    /// # Ok(()) }
    /// ```
    pub fn unset(&self) -> Result<()> {
        let removed: Fallible<bool> = self.at(|place, key| remove::unset(self.sh, place, key));
        removed
            .map(drop)
            .map_err(|fault| self.explain(fault.into()))
    }
}
