//! Messages in the style of bash's own builtins, on standard error.
//!
//! [`error!`](crate::error!) and [`warning!`](crate::warning!) take a format.
//! On another thread the shell's part of the prefix is left out.

use crate::unsafe_core::interpose::stdio::{message, output};
use bash_sys::present;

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
    message::as_builtin(&|| {
        if present::builtin_usage() && knows_builtin() {
            // SAFETY: `as_builtin` has set the name and the entry that it reads.
            unsafe { bash_sys::builtin_usage() }
        }
    });
}

/// Prints the running builtin's help, on standard output.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::log::show_help();
/// # Ok(()) }
/// ```
pub fn show_help() {
    message::as_builtin(&|| {
        if present::builtin_help() && knows_builtin() {
            // SAFETY: `as_builtin` has set the name that it looks up.
            unsafe { bash_sys::builtin_help() }
            output::flush_c_streams();
        }
    });
}

/// Prints that the option which was parsed last requires an argument.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::log::missing_argument();
/// # Ok(()) }
/// ```
pub fn missing_argument() {
    message::as_builtin(&|| {
        let (sign, letter) = (bash_sys::list_opttype(), bash_sys::list_optopt());
        if present::sh_needarg() && !sign.is_null() && !letter.is_null() {
            // SAFETY: all three exist, and the option ends in NUL.
            unsafe { bash_sys::sh_needarg([*sign as u8, *letter as u8, 0].as_ptr().cast()) }
        }
    });
}

/// False in a hook or a getter. A test binary has no such variable to ask.
fn knows_builtin() -> bool {
    let current = bash_sys::current_builtin();
    // SAFETY: it exists, and `as_builtin` has made sure of the thread.
    current.is_null() || unsafe { !(*current).is_null() }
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
