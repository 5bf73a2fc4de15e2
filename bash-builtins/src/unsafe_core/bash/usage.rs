//! Prints the running builtin's usage, help and errors about options. Bash does that, except
//! for the usage and help of a subcommand.

use crate::unsafe_core::interpose::stdio::{Traps, message, output};
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::subcommand;
use bash_sys::present;

pub(crate) fn print_usage() {
    if let (Some(sh), Some(subcommand)) = (Shell::current(), subcommand::current()) {
        output::flush_all(sh, Traps::Defer);
        return message::to_stderr(subcommand.usage.as_bytes());
    }
    message::as_builtin(&|| {
        if present::builtin_usage() && knows_builtin() {
            // SAFETY: `as_builtin` has set the name and the entry that it reads.
            unsafe { bash_sys::builtin_usage() }
        }
    });
}

pub(crate) fn print_help() {
    if let (Some(sh), Some(subcommand)) = (Shell::current(), subcommand::current()) {
        output::flush_all(sh, Traps::Defer);
        // A failure is noted in the frame.
        let _ = output::write_through(sh, subcommand.help.as_bytes(), Traps::Defer);
        return;
    }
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
