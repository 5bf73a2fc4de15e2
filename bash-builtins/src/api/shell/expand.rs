//! Arithmetic and word expansion.

use super::code::run;
use crate::api::var::{FromValue, convert_word};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::memory::{BashString, BashWords, Text};
use crate::unsafe_core::shell::Shell;
use bash_sys::compat;
use std::ffi::c_char;

/// Lends bash a copy of `text`, which its parser may write to.
fn with_copy<T>(text: &[u8], borrower: impl FnOnce(*mut c_char) -> Result<T>) -> Result<T> {
    let mut copy: Vec<u8> = Text::new(text)?.to_c_string().into_bytes_with_nul();
    borrower(copy.as_mut_ptr().cast())
}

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
        with_copy(expression.as_ref(), |expression| {
            // SAFETY: the string outlives the call.
            let value = unsafe { run(self, None, || compat::evaluate_arithmetic(expression))? };
            value.ok_or_else(|| ErrorKind::Failed.error(format_args!("invalid arithmetic")))
        })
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
        // SAFETY: the string outlives the call, and the result is ours.
        let expanded: BashString = with_copy(text.as_ref(), |text| unsafe {
            let expand = || bash_sys::expand_string_unsplit_to_string(text, 0);
            Ok(BashString::own(run(self, None, expand)?))
        })?;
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
        // SAFETY: the string and the first list outlive the calls, which copy
        // them; both lists are ours.
        let words: BashWords = with_copy(text.as_ref(), |text| unsafe {
            let parse = || bash_sys::parse_string_to_word_list(text, 0, c"expand".as_ptr());
            let parsed: BashWords = BashWords::own(run(self, None, parse)?);
            let list = parsed.as_ptr();
            Ok(BashWords::own(run(self, None, || {
                bash_sys::expand_words_no_vars(list)
            })?))
        })?;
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
        // SAFETY: the string outlives the call, and the result is ours.
        let expanded: BashString = with_copy(text.as_ref(), |text| unsafe {
            let expand = || bash_sys::decode_prompt_string(text, 0);
            Ok(BashString::own(run(self, None, expand)?))
        })?;
        convert_word(format_args!("prompt"), expanded.text().bytes())
    }
}
