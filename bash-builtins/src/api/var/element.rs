//! One element of an array.

use super::from_value::{FromValue, Subscript, about, convert_showing_value};
use super::to_value::{ToValue, with_text};
use super::variable::Var;
use crate::error::{ErrorKind, Result};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::Key;
use crate::unsafe_core::variables::lookup::{self, Place};
use crate::unsafe_core::variables::write::{self, Evaluation};
use crate::unsafe_core::variables::{read, remove};
use std::ffi::CString;

impl<'a> Var<'a> {
    /// An element of an indexed array. A negative index counts from the end.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.var("BASH_VERSINFO").index(0).get()?, Some(sh.version().major));
    /// # Ok(()) }
    /// ```
    pub fn index(&self, index: impl TryInto<i64>) -> Element<'a> {
        Element {
            array: self.clone(),
            selector: Selector::Index(index.try_into().ok()),
        }
    }

    /// An element of an associative array.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("risky").key("$(reboot)").set("only a key")?;
    /// let status = sh.var("statuses").key(404);
    /// status.set("not found")?;
    /// assert_eq!(sh.var("statuses").key("404").get()?, status.get::<String>()?);
    /// # Ok(()) }
    /// ```
    pub fn key<K: ToValue>(&self, key: K) -> Element<'a, K> {
        Element {
            array: self.clone(),
            selector: Selector::Key(key),
        }
    }
}

/// One element of an array, from [`Var::index`] or
/// [`Var::key`]. Reaching it does not copy or scan the array.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.var("ages").key("ada").set(36)?;
/// assert_eq!(sh.var("ages").key("ada").get()?, Some(36));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Element<'a, K = &'a str> {
    pub(super) array: Var<'a>,
    pub(super) selector: Selector<K>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Selector<K> {
    /// `None` if the caller's index does not fit bash's index type. The first use of the
    /// element reports that.
    Index(Option<i64>),
    Key(K),
}

impl<K: ToValue> Element<'_, K> {
    /// Runs `operation` with the element's key, and adds `name[key]` to its error.
    fn with_key<T>(&self, operation: impl FnOnce(Key<'_>) -> Result<T>) -> Result<T> {
        let name: &str = &self.array.name;
        let run = |key: Key<'_>| -> Result<Result<T>> {
            Ok(operation(key).map_err(|error| {
                error.about(
                    format_args!("{name}{}", Subscript(key)),
                    ErrorKind::Conversion,
                )
            }))
        };
        match &self.selector {
            Selector::Index(Some(index)) => run(Key::Index(*index)),
            Selector::Index(None) => Err(Fault::BadIndex.into()),
            Selector::Key(key) => with_text(self.array.sh, key, |key| run(Key::Name(key))),
        }
        .map_err(|error| about(name, error))?
    }

    fn with_place<T>(&self, operation: impl FnOnce(&Shell, Place<'_>) -> Fallible<T>) -> Result<T> {
        let Var { sh, name, scope } = &self.array;
        let operation = |place: Place<'_>| operation(sh, place);
        Ok(lookup::with_place(sh, name.as_bytes(), *scope, operation)?)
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
        self.with_key(|key| {
            let text: Option<CString> =
                self.with_place(|sh, place| read::element(sh, place, key))?;
            text.map(|text| convert_showing_value(text.as_bytes()))
                .transpose()
        })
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
        self.with_key(|key| {
            with_text(self.array.sh, &value, |text| {
                self.with_place(|sh, place| write::assign(sh, place, key, text, Evaluation::Refuse))
            })
        })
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
        self.with_key(|key| self.with_place(|sh, place| remove::unset(sh, place, key).map(drop)))
    }
}
