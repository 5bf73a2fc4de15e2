//! `Context`: the words of the command that is being completed.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

/// The command up to the cursor, in words without their quotes. Redirections are
/// left out, and braces are expanded in all words but the last. Nothing else is expanded,
/// so `$(a b)` is one word, as it is written.
///
/// ```
/// use bash_builtins::completion::{Context, Predicate};
///
/// let is_long = Predicate::new(|context: &Context| context.words().len() > 3);
/// ```
#[derive(Clone, Debug)]
pub struct Context {
    /// Never empty.
    words: Vec<OsString>,
}

impl Context {
    pub(super) fn new(words: Vec<Vec<u8>>) -> Context {
        Context {
            words: words.into_iter().map(OsString::from_vec).collect(),
        }
    }

    /// All words, from the command to the [`current`](Self::current) one.
    ///
    /// ```
    /// fn is_forced(context: &bash_builtins::completion::Context) -> bool {
    ///     context.words().iter().any(|word| word == "--force")
    /// }
    /// ```
    pub fn words(&self) -> &[OsString] {
        &self.words
    }

    /// The command's name, without its directory.
    ///
    /// ```
    /// fn is_compiler(context: &bash_builtins::completion::Context) -> bool {
    ///     context.command() == "cc" || context.command() == "c++"
    /// }
    /// ```
    pub fn command(&self) -> &OsStr {
        Path::new(&self.words[0])
            .file_name()
            .unwrap_or(&self.words[0])
    }

    /// The word at the cursor, as far as it is typed. It may be empty.
    ///
    /// ```
    /// fn is_remote(context: &bash_builtins::completion::Context) -> bool {
    ///     context.current().as_encoded_bytes().contains(&b':')
    /// }
    /// ```
    pub fn current(&self) -> &OsStr {
        &self.words[self.words.len() - 1]
    }

    /// The word before that.
    ///
    /// ```
    /// fn follows_install(context: &bash_builtins::completion::Context) -> bool {
    ///     context.previous().is_some_and(|word| word == "install")
    /// }
    /// ```
    pub fn previous(&self) -> Option<&OsStr> {
        self.words.iter().nth_back(1).map(OsString::as_os_str)
    }

    /// Which operand the current word is, from 0; `None` if it is a flag. Before a
    /// `--`, words that start with `-` are flags. Their values count as operands.
    ///
    /// ```
    /// fn is_subcommand(context: &bash_builtins::completion::Context) -> bool {
    ///     context.operand_index() == Some(0)
    /// }
    /// ```
    pub fn operand_index(&self) -> Option<usize> {
        let earlier: &[OsString] = self.arguments();
        let end_of_flags: Option<usize> = earlier.iter().position(|word| word == "--");
        if end_of_flags.is_none() && self.current().as_bytes().starts_with(b"-") {
            return None;
        }
        let flags = earlier
            .iter()
            .take(end_of_flags.map_or(earlier.len(), |at| at + 1));
        Some(
            earlier.len()
                - flags
                    .filter(|word| matches!(word.as_bytes(), [b'-', _, ..]))
                    .count(),
        )
    }

    /// The words between the command and the current one.
    pub(super) fn arguments(&self) -> &[OsString] {
        self.words.get(1..self.words.len() - 1).unwrap_or_default()
    }
}
