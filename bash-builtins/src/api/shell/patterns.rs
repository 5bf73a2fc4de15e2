//! Matches patterns, against text and against the names of files.

use super::code::run;
use super::fields::protect;
use crate::api::var::{FromValue, ToValue, convert_word, to_word};
use crate::error::Result;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::memory::BashString;
use crate::unsafe_core::shell::Shell;
use bash_sys::{FNM_CASEFOLD, FNM_EXTMATCH};
use std::ffi::{c_char, c_int};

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
        let mut pattern: Vec<u8> = to_word(self, &pattern)?.into_bytes_with_nul();
        let mut text: Vec<u8> = to_word(self, &text)?.into_bytes_with_nul();
        frame::ensure_usable(self)?;
        // SAFETY: each option is missing or a plain variable of bash. The strings are
        // ours, and matching cannot jump.
        let is_match: bool = unsafe {
            let flag = |option: *mut c_int, flag: c_int| match option.as_ref() {
                None | Some(0) => 0,
                Some(_) => flag,
            };
            let flags: c_int = flag(bash_sys::extended_glob(), FNM_EXTMATCH)
                | flag(bash_sys::match_ignore_case(), FNM_CASEFOLD);
            bash_sys::strmatch(pattern.as_mut_ptr().cast(), text.as_mut_ptr().cast(), flags) == 0
        };
        // From 5.2, a signal cuts the matching short.
        if signals::stop_requested(self) {
            return Err(signals::interrupted(self).into());
        }
        Ok(is_match)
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
        let pattern: Vec<u8> = protect(to_word(self, &pattern)?.as_bytes_with_nul(), b"");
        let pattern: *const c_char = pattern.as_ptr().cast();
        // SAFETY: the string outlives the call. The result is null, the address that
        // stands for a failure, or a vector that is ours.
        let paths: Vec<BashString> = unsafe {
            match run(self, None, || bash_sys::shell_glob_filename(pattern, 0))? {
                failure if failure == bash_sys::glob_error_return() => Vec::new(),
                vector => BashString::own_all(vector),
            }
        };
        // A signal cuts the search short.
        if signals::stop_requested(self) {
            return Err(signals::interrupted(self).into());
        }
        let convert = |path: &BashString| convert_word(format_args!("path"), path.text().bytes());
        paths.iter().map(convert).collect()
    }
}
