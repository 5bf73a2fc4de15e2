//! The history list.

use crate::api::var::{FromValue, ToValue, convert_word, to_word};
use crate::error::Result;
use crate::unsafe_core::bash::{globals, history};
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

impl Shell {
    /// Whether the user's settings keep such a line out of the history.
    pub(crate) fn is_private_line(&self, line: &[u8]) -> bool {
        let setting =
            |name: &str| -> Vec<u8> { self.var(name).get().ok().flatten().unwrap_or_default() };
        let ignores_space: bool = setting("HISTCONTROL")
            .split(|&byte| byte == b':')
            .any(|word| word == b"ignorespace" || word == b"ignoreboth");
        let matches = |pattern: &[u8]| self.matches(pattern, line).unwrap_or(false);
        // The colons of `[[:space:]]` separate nothing.
        let mut brackets: usize = 0;
        let is_separator = |&byte: &u8| {
            brackets =
                (brackets + usize::from(byte == b'[')).saturating_sub(usize::from(byte == b']'));
            byte == b':' && brackets == 0
        };
        !self.option("history").unwrap_or(false)
            || (ignores_space && line.starts_with(b" "))
            || setting("HISTIGNORE").split(is_separator).any(matches)
    }

    /// The lines of the history, the oldest first.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("history -c; history -s make; history -s ls")?;
    /// assert_eq!(sh.history::<String>()?, ["make", "ls"]);
    /// # Ok(()) }
    /// ```
    pub fn history<T: FromValue>(&self) -> Result<Vec<T>> {
        let mut lines: Vec<T> = self.search_history("")?;
        lines.reverse();
        Ok(lines)
    }

    /// The lines of the history that contain `text`, the newest first.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("history -s make all; history -s ls; history -s make check")?;
    /// assert_eq!(sh.search_history::<String>("make")?, ["make check", "make all"]);
    /// # Ok(()) }
    /// ```
    pub fn search_history<T: FromValue>(&self, text: impl ToValue) -> Result<Vec<T>> {
        frame::ensure_usable(self)?;
        let text: CString = to_word(self, &text)?;
        let text: &[u8] = text.as_bytes();
        let matches = |line: &Text<'_>| {
            text.is_empty() || line.bytes().windows(text.len()).any(|part| part == text)
        };
        let lines: Vec<CString> = history::with_lines(self, |lines| {
            lines.rev().filter(matches).map(Text::to_c_string).collect()
        });
        lines
            .iter()
            .map(|line| convert_word(format_args!("history"), line.as_bytes()))
            .collect()
    }

    /// Appends a line as if it had been typed, and tells whether it was kept:
    /// `HISTCONTROL` and `HISTIGNORE` apply.
    ///
    /// Nothing is kept while `set -o history` is off, nor while an interactive
    /// shell starts, where an entry would keep bash from reading its history file.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("set -o history; HISTCONTROL=ignorespace")?;
    /// assert!(sh.add_history("make")?);
    /// assert!(!sh.add_history(" secret")?);
    /// # Ok(()) }
    /// ```
    pub fn add_history(&self, line: impl ToValue) -> Result<bool> {
        let line: CString = to_word(self, &line)?;
        let is_starting: bool = self.is_interactive() && !globals::is_initialized(self);
        if is_starting || !history::is_built_in() || !self.option("history")? {
            return Ok(false);
        }
        Ok(history::add(self, line)?)
    }
}
