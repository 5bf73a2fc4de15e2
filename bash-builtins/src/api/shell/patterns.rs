//! Matches patterns, against text and against the names of files.

use crate::api::var::{FromValue, ToValue, convert_word, to_word};
use crate::error::Result;
use crate::unsafe_core::bash::patterns;
use crate::unsafe_core::memory::BashString;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

impl Shell {
    /// Whether text matches a pattern, as in `case $text in $pattern)`. `extglob`
    /// and `nocasematch` count, a backslash quotes, and nothing is expanded.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.matches("*.[ch]", "src/main.c")?);
    /// assert!(!sh.matches(r"\*.c", "main.c")?);
    /// # Ok(()) }
    /// ```
    pub fn matches(&self, pattern: impl ToValue, text: impl ToValue) -> Result<bool> {
        let pattern: CString = to_word(self, &pattern)?;
        let text: CString = to_word(self, &text)?;
        Ok(patterns::matches(self, pattern, text)?)
    }

    /// The paths that exist and match a pattern, in the shell's order.
    ///
    /// `dotglob`, `extglob`, `globstar`, `nocaseglob` and `GLOBIGNORE` count. `set -f`,
    /// `nullglob` and `failglob` do not: with no match, the list is empty. A backslash
    /// quotes, and nothing else is expanded, not even `~` or braces.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("touch 'my b.txt' 'my a.txt'")?;
    /// assert_eq!(sh.glob::<String>("my *.txt")?, ["my a.txt", "my b.txt"]);
    /// # Ok(()) }
    /// ```
    pub fn glob<T: FromValue>(&self, pattern: impl ToValue) -> Result<Vec<T>> {
        let paths: Vec<BashString> = patterns::glob(self, &to_word(self, &pattern)?)?;
        let convert = |path: &BashString| convert_word(format_args!("path"), path.text().bytes());
        paths.iter().map(convert).collect()
    }
}
