//! The functions and files that have led to the builtin.

use crate::error::Result;
use crate::unsafe_core::bash::globals;
use crate::unsafe_core::shell::Shell;
use std::ffi::{OsString, c_int};
use std::iter;
use std::path::PathBuf;

/// A place in shell code, from [`Shell::call_stack`].
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// let here: &bash_builtins::CallSite = &sh.call_stack()?[0];
/// assert_eq!(here.function, None);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallSite {
    /// As `FUNCNAME` has it: `source` for a sourced file, `main` for the script, and
    /// nothing at all while no function is running.
    pub function: Option<String>,
    /// As `BASH_SOURCE` has it: nothing for typed code and for that of `bash -c`.
    pub file: Option<PathBuf>,
    /// The line.
    pub line: u32,
}

impl Shell {
    /// Where the builtin was called, and then each place that `caller 0`, `caller 1`
    /// and so on would show there. It is never empty.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn trace(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     for site in sh.call_stack()?.into_iter().take(2) {
    ///         let (function, file) = (site.function.unwrap(), site.file.unwrap());
    ///         println!("{function} at {}:{}", file.display(), site.line);
    ///     }
    ///     Ok(())
    /// }
    /// ```
    ///
    /// ```console
    /// $ printf '%s\n' 'inner() { trace; }' 'outer() { inner; }' >lib.sh; . ./lib.sh; outer
    /// inner at ./lib.sh:1
    /// outer at ./lib.sh:2
    /// ```
    pub fn call_stack(&self) -> Result<Vec<CallSite>> {
        let functions: Vec<OsString> = self.var("FUNCNAME").get()?.unwrap_or_default();
        let files: Vec<PathBuf> = self.var("BASH_SOURCE").get()?.unwrap_or_default();
        let mut called_from: Vec<i64> = self.var("BASH_LINENO").get()?.unwrap_or_default();
        // `BASH_LINENO` ends in 0 for the main script, which has no caller.
        called_from.pop_if(|line| *line == 0);
        let here: c_int = globals::line_number(self);

        let (mut functions, mut files) = (functions.iter(), files.into_iter());
        let site = |line: i64| CallSite {
            function: functions.next().map(|name| name.to_string_lossy().into()),
            file: files.next(),
            line: line.try_into().unwrap_or(0),
        };
        Ok(iter::once(here.into())
            .chain(called_from)
            .map(site)
            .collect())
    }
}
