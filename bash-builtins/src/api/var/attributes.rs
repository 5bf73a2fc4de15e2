//! The methods of `Var` for attributes and for references (`declare -n`).

use super::variable::Var;
use crate::error::Result;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::variables::attributes::{self, Attribute};
use crate::unsafe_core::variables::remove;

impl Var<'_> {
    /// Whether it has the attribute.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.var("UID").has_attribute(bash_builtins::var::Attribute::Readonly)?);
    /// # Ok(()) }
    /// ```
    pub fn has_attribute(&self, attribute: Attribute) -> Result<bool> {
        self.with_place(|place| attributes::has(self.sh, place, attribute))
    }

    /// Gives it the attribute. A missing variable is declared.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("count").add_attribute(bash_builtins::var::Attribute::Integer)?;
    /// assert!(sh.var("count").set("1 + 1").is_err());
    /// # Ok(()) }
    /// ```
    pub fn add_attribute(&self, attribute: Attribute) -> Result<()> {
        self.with_place(|place| attributes::add(self.sh, place, attribute))
    }

    /// Takes the attribute away.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("export TOKEN=secret")?;
    /// sh.var("TOKEN").remove_attribute(bash_builtins::var::Attribute::Exported)?;
    /// assert!(!sh.eval("printenv TOKEN")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn remove_attribute(&self, attribute: Attribute) -> Result<()> {
        self.with_place(|place| attributes::remove(self.sh, place, attribute))
    }

    /// The name that it refers to, if it is a reference.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("declare -n alias=real")?;
    /// assert_eq!(sh.var("alias").reference()?.as_deref(), Some("real"));
    /// # Ok(()) }
    /// ```
    pub fn reference(&self) -> Result<Option<String>> {
        let name = self.with_place(|place| Ok(attributes::reference(self.sh, place)))?;
        Ok(name.map(|name| name.to_string_lossy().into_owned()))
    }

    /// As `declare -n`: makes it a reference to the variable `target`.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("alias").set_reference("real")?;
    /// sh.var("alias").set(1)?;
    /// assert_eq!(sh.var("real").get()?, Some(1));
    /// # Ok(()) }
    /// ```
    pub fn set_reference(&self, target: &str) -> Result<()> {
        self.with_place(|place| {
            attributes::set_reference(self.sh, place, Text::new(target.as_bytes())?)
        })
    }

    /// As `unset -n`: removes a reference, and leaves its target.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("real=1; declare -n alias=real")?;
    /// sh.var("alias").unset_reference()?;
    /// assert!(sh.var("real").is_set()? && !sh.var("alias").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn unset_reference(&self) -> Result<()> {
        self.with_place(|place| remove::unset_reference(self.sh, place))
            .map(drop)
    }
}
