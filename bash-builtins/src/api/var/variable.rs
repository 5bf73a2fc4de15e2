//! `Var`, and its methods that read or change a whole variable.

use super::from_value::{FromValue, Value, about, read_variable};
use super::to_value::{Produced, ToValue, ValueWriter, Written};
use crate::error::Result;
use crate::fault::Fallible;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::{Key, Kind};
use crate::unsafe_core::variables::bulk::{self, Mode};
use crate::unsafe_core::variables::lookup::{self, Place, Scope};
use crate::unsafe_core::variables::read::{self, GetterPolicy};
use crate::unsafe_core::variables::write::{self, Evaluation};
use crate::unsafe_core::variables::{attributes, remove, scopes};
use std::borrow::Cow;

impl Shell {
    /// The variable of this name. It need not exist, and nothing is looked up yet.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let limit: Option<u32> = sh.var("LIMIT").get()?;
    /// sh.var("LIMIT").set(limit.unwrap_or(10))?;
    /// # Ok(()) }
    /// ```
    pub fn var<'a>(&'a self, name: impl Into<Cow<'a, str>>) -> Var<'a> {
        Var {
            sh: self,
            name: name.into(),
            scope: Scope::Visible,
        }
    }

    /// The names of the variables that are set and start with `prefix`, sorted.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("app_b=1 app_a=2")?;
    /// assert_eq!(sh.var_names("app_")?, ["app_a", "app_b"]);
    /// # Ok(()) }
    /// ```
    pub fn var_names(&self, prefix: &str) -> Result<Vec<String>> {
        let names = scopes::names(self, Text::new(prefix.as_bytes())?)?;
        Ok(names.iter().map(|name| name.text().to_lossy()).collect())
    }
}

/// A shell variable, by name.
///
/// Each method does what the same operation does in shell code, so it follows references
/// and applies attributes. If it cannot, it fails and changes nothing. No value is ever
/// evaluated: an integer variable takes only a decimal number.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.var("squares").set(vec![1, 4, 9])?;
/// sh.var("squares").append([16])?;
/// assert_eq!(sh.var("squares").get()?, Some(vec![1, 4, 9, 16]));
/// sh.var("squares").unset()?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Var<'a> {
    pub(super) sh: &'a Shell,
    pub(super) name: Cow<'a, str>,
    pub(super) scope: Scope,
}

impl<'a> Var<'a> {
    /// Runs `operation` on the variable's name and scope, and adds the name to its error.
    pub(super) fn with_place<T>(
        &self,
        operation: impl FnOnce(Place<'_>) -> Fallible<T>,
    ) -> Result<T> {
        lookup::with_place(self.sh, self.name.as_bytes(), self.scope, operation)
            .map_err(|fault| about(&self.name, fault))
    }

    /// The local of the function that called the builtin, which a write creates.
    /// By default a name means the innermost variable, or else a new global one.
    ///
    /// A change never leaves the function. After `local -n name=other` it goes to a
    /// local `other`, as `local name=value` does.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn scratch(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     sh.var("x").local().set("inner")
    /// }
    /// ```
    ///
    /// ```console
    /// $ x=outer; f() { scratch; echo $x; }; f; echo $x
    /// inner
    /// outer
    /// ```
    pub fn local(self) -> Var<'a> {
        Var {
            scope: Scope::Local,
            ..self
        }
    }

    /// The global variable, even if a local hides it.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn publish(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     sh.var("x").global().set("outer")
    /// }
    /// ```
    ///
    /// ```console
    /// $ f() { local x=inner; publish; echo $x; }; f; echo $x
    /// inner
    /// outer
    /// ```
    pub fn global(self) -> Var<'a> {
        Var {
            scope: Scope::Global,
            ..self
        }
    }

    /// The value; `None` if it is not set.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("LIMIT=ten")?;
    /// let error = sh.var("LIMIT").get::<u32>().unwrap_err();
    /// assert_eq!(error.to_string(), r#"LIMIT: "ten": invalid digit found in string"#);
    /// # Ok(()) }
    /// ```
    pub fn get<T: FromValue>(&self) -> Result<Option<T>> {
        self.read(T::from_value)
    }

    pub(super) fn read<T>(
        &self,
        convert: impl FnOnce(&Value<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        read_variable(self.sh, &self.name, self.scope, convert)
    }

    /// The keys or indices with their values, in the shell's order.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("ports=([22]=ssh [80]=http)")?;
    /// for (port, service) in sh.var("ports").entries::<u16, String>()? {
    ///     assert_eq!(port == 22, service == "ssh");
    /// }
    /// # Ok(()) }
    /// ```
    pub fn entries<K: FromValue, V: FromValue>(&self) -> Result<Vec<(K, V)>> {
        Ok(self.read(|value| value.entries())?.unwrap_or_default())
    }

    /// Assigns a value. A list or a map replaces the whole array, and a string that is
    /// assigned to an array goes to element 0. To replace one kind of array by the other,
    /// unset the variable first.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("words").set(["a b", "$c"])?;
    /// assert!(sh.var("words").set(["fine", "NUL: \0"]).is_err());
    /// assert_eq!(sh.expand::<String>("${words[1]}")?, "$c");
    /// # Ok(()) }
    /// ```
    pub fn set(&self, value: impl ToValue) -> Result<()> {
        self.write(Mode::Replace, |out| value.to_value(out))
    }

    /// Replaces it by an indexed array, straight from an iterator.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("fields").set_list("a:b:c".split(':'))?;
    /// assert_eq!(sh.var("fields").len()?, 3);
    /// # Ok(()) }
    /// ```
    pub fn set_list<T: ToValue>(&self, items: impl IntoIterator<Item = T>) -> Result<()> {
        self.write(Mode::Replace, |out| out.list(items))
    }

    /// Replaces it by an indexed array with these indices.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("ports").set_sparse([(443, "https"), (22, "ssh")])?;
    /// assert_eq!(sh.expand::<String>("${!ports[*]}")?, "22 443");
    /// # Ok(()) }
    /// ```
    pub fn set_sparse<T: ToValue>(
        &self,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<()> {
        self.write(Mode::Replace, |out| out.sparse(items))
    }

    /// Replaces it by an associative array, straight from an iterator.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("query").set_map("a=1&b=2".split('&').filter_map(|pair| pair.split_once('=')))?;
    /// assert_eq!(sh.var("query").key("b").get()?, Some(2));
    /// # Ok(()) }
    /// ```
    pub fn set_map<K: ToValue, V: ToValue>(
        &self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<()> {
        self.write(Mode::Replace, |out| out.map(entries))
    }

    /// As `+=`: a list adds elements after the last, a map adds or replaces keys,
    /// and a string extends a string.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("stack").append(["a"])?;
    /// sh.var("stack").append(["b", "c"])?;
    /// assert_eq!(sh.var("stack").len()?, 3);
    /// # Ok(()) }
    /// ```
    pub fn append(&self, value: impl ToValue) -> Result<()> {
        self.write(Mode::Append, |out| value.to_value(out))
    }

    /// Stores the value that `produce` writes, and adds the variable's name to an error.
    pub(super) fn write(
        &self,
        mode: Mode,
        produce: impl FnOnce(ValueWriter<'_>) -> Result<Written>,
    ) -> Result<()> {
        let mut accept = |produced: Produced<'_>| -> Result<()> { Ok(self.store(produced, mode)?) };
        let written: Result<Written> = produce(ValueWriter::new(self.sh, &mut accept));
        written.map(drop).map_err(|error| about(&self.name, error))
    }

    fn store(&self, produced: Produced<'_>, mode: Mode) -> Fallible<()> {
        let sh: &Shell = self.sh;
        lookup::with_place(
            sh,
            self.name.as_bytes(),
            self.scope,
            #[inline(always)]
            |place| match (produced, mode) {
                (Produced::Text(text), Mode::Replace) => {
                    write::assign(sh, place, Key::Whole, text, Evaluation::Refuse)
                }
                (Produced::Text(text), Mode::Append) => bulk::append_text(sh, place, text),
                (Produced::Array(array), _) => bulk::assign(sh, place, array, mode),
            },
        )
    }

    /// Makes it an array with no elements: associative if it was, or else indexed.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("declare -A seen=([a]=1)")?;
    /// sh.var("seen").clear()?;
    /// assert!(sh.var("seen").is_empty()?);
    /// # Ok(()) }
    /// ```
    pub fn clear(&self) -> Result<()> {
        self.with_place(|place| bulk::clear(self.sh, place))
    }

    /// Unsets it, as `unset -v` does. A variable that does not exist is not an error.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("tmp").set(1)?;
    /// sh.var("tmp").unset()?;
    /// assert!(!sh.var("tmp").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn unset(&self) -> Result<()> {
        self.with_place(|place| remove::unset(self.sh, place, Key::Whole))
            .map(drop)
    }

    /// Whether it has a value, even an empty string or an empty array.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("declare bare; empty=()")?;
    /// assert!(!sh.var("bare").is_set()? && sh.var("empty").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn is_set(&self) -> Result<bool> {
        Ok(self.count()?.is_some())
    }

    /// The number of elements, as `${#name[@]}`: 1 for a string, 0 if not set.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.var("BASH_VERSINFO").len()?, 6);
    /// # Ok(()) }
    /// ```
    pub fn len(&self) -> Result<usize> {
        Ok(self.count()?.unwrap_or(0))
    }

    /// Whether it has no elements.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.var("never_set").is_empty()?);
    /// # Ok(()) }
    /// ```
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    fn count(&self) -> Result<Option<usize>> {
        self.with_place(|place| {
            read::inspect(self.sh, place, GetterPolicy::Run, |found| Some(found.len()))
        })
    }

    /// Its shape; `None` if it is neither set nor declared.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("declare -a list")?;
    /// assert_eq!(sh.var("list").kind()?, Some(bash_builtins::var::Kind::Indexed));
    /// # Ok(()) }
    /// ```
    pub fn kind(&self) -> Result<Option<Kind>> {
        self.with_place(|place| attributes::kind(self.sh, place))
    }
}
