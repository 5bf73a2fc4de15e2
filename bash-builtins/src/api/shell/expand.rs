//! Arithmetic and word expansion.

use crate::api::var::{FromValue, convert_word};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::bash::expand;
use crate::unsafe_core::memory::{BashString, BashWords};
use crate::unsafe_core::shell::Shell;

impl Shell {
    /// Evaluates arithmetic, as `let` does: variables are named without `$`.
    ///
    /// A subscript in the expression, or in a variable that it reads, can run
    /// commands. Bash prints what is wrong with an expression.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("width").set(6)?;
    /// assert_eq!(sh.arith("area = width * 7")?, 42);
    /// # Ok(()) }
    /// ```
    pub fn arith(&self, expression: impl AsRef<[u8]>) -> Result<i64> {
        expand::arithmetic(self, expression.as_ref())?
            .ok_or_else(|| ErrorKind::Failed.error(format_args!("invalid arithmetic")))
    }

    /// Expands text to one string: `~`, parameters, arithmetic and commands, with
    /// quotes removed, but with no splitting and no globbing.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.var("file").set("my notes.txt")?;
    /// assert_eq!(sh.expand::<String>("${file%.txt}: $((1 + 1))")?, "my notes: 2");
    /// # Ok(()) }
    /// ```
    pub fn expand<T: FromValue>(&self, text: impl AsRef<[u8]>) -> Result<T> {
        let expanded: BashString = expand::to_string(self, text.as_ref())?;
        convert_word(format_args!("expansion"), expanded.text().bytes())
    }

    /// Expands text to words, as between the parentheses of `array=(...)`: with
    /// braces, splitting and globbing too.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let words: Vec<String> = sh.expand_words("{a,b} 'c d'")?;
    /// assert_eq!(words, ["a", "b", "c d"]);
    /// # Ok(()) }
    /// ```
    pub fn expand_words<T: FromValue>(&self, text: impl AsRef<[u8]>) -> Result<Vec<T>> {
        let words: BashWords = expand::to_words(self, text.as_ref())?;
        words
            .iter()
            .map(|word| convert_word(format_args!("expansion"), word.bytes()))
            .collect()
    }

    /// Expands a prompt string, as `${text@P}` does: `\u`, `\w` and their kin, and
    /// then, unless `promptvars` is off, parameters and commands.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_current_dir("/")?;
    /// assert_eq!(sh.expand_prompt::<String>(r"\w $((6 * 7))> ")?, "/ 42> ");
    /// # Ok(()) }
    /// ```
    pub fn expand_prompt<T: FromValue>(&self, text: impl AsRef<[u8]>) -> Result<T> {
        let expanded: BashString = expand::prompt(self, text.as_ref())?;
        convert_word(format_args!("prompt"), expanded.text().bytes())
    }
}
