//! Splits text at the characters of `IFS`.

use crate::api::var::{FromValue, ToValue, convert_word, to_word};
use crate::error::Result;
use crate::unsafe_core::bash::fields;
use crate::unsafe_core::shell::Shell;

fn convert<T: FromValue>(field: &[u8]) -> Result<T> {
    convert_word(format_args!("field"), field)
}

impl Shell {
    /// Splits text by `IFS`, as `read -ra` does with a line. Nothing is expanded.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("IFS").set(": ")?;
    /// assert_eq!(sh.split::<String>(" a : *::b ")?, ["a", "*", "", "b"]);
    /// # Ok(()) }
    /// ```
    pub fn split<T: FromValue>(&self, text: impl ToValue) -> Result<Vec<T>> {
        fields::split(self, &to_word(self, &text)?, convert)?
    }

    /// Splits text by `IFS`, as `read -r` does for `count` variables: the last field
    /// has the rest, and those that are missing are empty.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.splitn::<String>(2, " GET /a  b ")?, ["GET", "/a  b"]);
    /// assert_eq!(sh.splitn::<String>(2, "QUIT")?, ["QUIT", ""]);
    /// # Ok(()) }
    /// ```
    pub fn splitn<T: FromValue>(&self, count: usize, text: impl ToValue) -> Result<Vec<T>> {
        fields::splitn(self, count, &to_word(self, &text)?, convert)?
    }
}
