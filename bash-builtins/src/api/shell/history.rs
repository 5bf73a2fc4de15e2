//! The history list.

use crate::api::var::{FromValue, ToValue, convert_word, to_word};
use crate::error::Result;
use crate::fault::Fallible;
use crate::unsafe_core::bash::{globals, history};
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;
use std::iter::FusedIterator;
use std::ops::Range;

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
        let lines = self.history_lines();
        let found = lines.filter(|line| history::line_contains(self, line.index, &text));
        found.map(|line| line.get()).collect()
    }

    /// The lines of the history, the newest first. A line is only copied by
    /// [`HistoryLine::get`], so this is quick enough to search at each key.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("history -s make all; history -s make check; history -s ls")?;
    /// let newest = sh.history_lines().find(|line| line.starts_with("make"));
    /// assert_eq!(newest.unwrap().get::<String>()?, "make check");
    /// # Ok(()) }
    /// ```
    pub fn history_lines(&self) -> HistoryLines<'_> {
        HistoryLines {
            sh: self,
            indices: 0..history::len(self),
        }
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

/// The iterator of [`Shell::history_lines`].
///
/// ```
/// fn is_new_shell(sh: &bash_builtins::Shell) -> bool {
///     let lines: bash_builtins::HistoryLines<'_> = sh.history_lines();
///     lines.len() == 0
/// }
/// ```
#[derive(Clone, Debug)]
pub struct HistoryLines<'a> {
    sh: &'a Shell,
    indices: Range<usize>,
}

impl<'a> Iterator for HistoryLines<'a> {
    type Item = HistoryLine<'a>;

    #[inline]
    fn next(&mut self) -> Option<HistoryLine<'a>> {
        let index: usize = self.indices.next_back()?;
        Some(HistoryLine { sh: self.sh, index })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl ExactSizeIterator for HistoryLines<'_> {}
impl FusedIterator for HistoryLines<'_> {}

/// A place in the history. It does not lend its text, which any shell code could free. If
/// the history changes, it stands for the line that is then in that place, or for an empty one.
///
/// ```
/// fn is_git(line: &bash_builtins::HistoryLine<'_>) -> bool {
///     line.starts_with("git ")
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct HistoryLine<'a> {
    sh: &'a Shell,
    index: usize,
}

impl HistoryLine<'_> {
    /// Whether the line starts with `start`, or is equal to it.
    ///
    /// ```
    /// fn count_builds(sh: &bash_builtins::Shell) -> usize {
    ///     sh.history_lines().filter(|line| line.starts_with("make")).count()
    /// }
    /// ```
    #[inline]
    pub fn starts_with(&self, start: impl AsRef<[u8]>) -> bool {
        history::line_starts_with(self.sh, self.index, start.as_ref())
    }

    /// Whether `part` occurs in the line.
    ///
    /// ```
    /// fn has_forced(sh: &bash_builtins::Shell) -> bool {
    ///     sh.history_lines().any(|line| line.contains("--force"))
    /// }
    /// ```
    pub fn contains(&self, part: impl AsRef<[u8]>) -> bool {
        let part: Fallible<Text<'_>> = Text::new(part.as_ref());
        part.is_ok_and(|part| part.with_c(|part| history::line_contains(self.sh, self.index, part)))
    }

    /// A copy of the line.
    ///
    /// ```
    /// fn last_ten(sh: &bash_builtins::Shell) -> bash_builtins::Result<Vec<String>> {
    ///     sh.history_lines().take(10).map(|line| line.get()).collect()
    /// }
    /// ```
    pub fn get<T: FromValue>(&self) -> Result<T> {
        let line: CString = history::copy_line(self.sh, self.index);
        convert_word(format_args!("history"), line.as_bytes())
    }
}
