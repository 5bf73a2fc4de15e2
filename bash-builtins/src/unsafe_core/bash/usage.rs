//! Has bash print the running builtin's usage, help and errors about options.

use crate::unsafe_core::interpose::stdio::{message, output};
use bash_sys::present;

pub(crate) fn print_usage() {
    message::as_builtin(&|| {
        if present::builtin_usage() && knows_builtin() {
            // SAFETY: `as_builtin` has set the name and the entry that it reads.
            unsafe { bash_sys::builtin_usage() }
        }
    });
}

pub(crate) fn print_help() {
    message::as_builtin(&|| {
        if present::builtin_help() && knows_builtin() {
            // SAFETY: `as_builtin` has set the name that it looks up.
            unsafe { bash_sys::builtin_help() }
            output::flush_c_streams();
        }
    });
}

/// It names the option that was parsed last.
pub(crate) fn print_missing_argument() {
    message::as_builtin(&|| {
        let (sign, letter) = (bash_sys::list_opttype(), bash_sys::list_optopt());
        if present::sh_needarg() && !sign.is_null() && !letter.is_null() {
            // SAFETY: all three exist, and the option ends in NUL.
            unsafe { bash_sys::sh_needarg([*sign as u8, *letter as u8, 0].as_ptr().cast()) }
        }
    });
}

/// Whether a builtin is running, and not a hook or a getter. A test binary lacks the
/// variable, and counts as running one.
fn knows_builtin() -> bool {
    let current = bash_sys::current_builtin();
    // SAFETY: the variable exists, and `as_builtin` has made sure of the thread.
    current.is_null() || unsafe { !(*current).is_null() }
}
