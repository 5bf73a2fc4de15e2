//! Messages in the style of bash's own builtins, on standard error.
//!
//! [`error!`](crate::error!) and [`warning!`](crate::warning!) take a format.
//! On another thread the shell's part of the prefix is left out.

use crate::unsafe_core::bash::usage;
use crate::unsafe_core::interpose::stdio::message;

/// Prints `bash: NAME: MESSAGE`.
///
/// ```
/// bash_builtins::log::error(b"not UTF-8: \xff");
/// ```
pub fn error<S: AsRef<[u8]>>(msg: S) {
    message::error(msg.as_ref());
}

/// Prints `bash: NAME: warning: MESSAGE`.
///
/// ```
/// bash_builtins::log::warning("the cache is stale");
/// ```
pub fn warning<S: AsRef<[u8]>>(msg: S) {
    message::warning(msg.as_ref());
}

/// Prints the running builtin's usage line.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::log::show_usage();
/// # Ok(()) }
/// ```
pub fn show_usage() {
    usage::print_usage();
}

/// Prints the running builtin's help, on standard output.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::log::show_help();
/// # Ok(()) }
/// ```
pub fn show_help() {
    usage::print_help();
}

/// Prints that the option which was parsed last requires an argument.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::log::missing_argument();
/// # Ok(()) }
/// ```
pub fn missing_argument() {
    usage::print_missing_argument();
}

/// Prints `bash: NAME: MESSAGE` on standard error, with the arguments of
/// [`format!`].
///
/// ```
/// let path = "notes.txt";
/// bash_builtins::error!("{path}: cannot be read");
/// ```
#[macro_export]
macro_rules! error {
    ($($argument:tt)*) => {
        $crate::log::error($crate::__private::format!($($argument)*))
    };
}

/// Prints `bash: NAME: warning: MESSAGE` on standard error, with the arguments of
/// [`format!`].
///
/// ```
/// bash_builtins::warning!("{} rows were skipped", 3);
/// ```
#[macro_export]
macro_rules! warning {
    ($($argument:tt)*) => {
        $crate::log::warning($crate::__private::format!($($argument)*))
    };
}
