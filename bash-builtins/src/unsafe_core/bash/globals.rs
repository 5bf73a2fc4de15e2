//! Reads bash's global variables.

use crate::fault::Fallible;
use crate::status::Status;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::environment;
use crate::unsafe_core::memory::{BashString, BashWords, Text};
use crate::unsafe_core::shell::Shell;
use std::ffi::{CStr, CString, c_int};

/// `$?`
pub(crate) fn last_status(_: &Shell) -> Status {
    // SAFETY: a plain variable of bash.
    Status::from_raw(unsafe { *bash_sys::last_command_exit_value() })
}

pub(crate) fn is_interactive(_: &Shell) -> bool {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::interactive_shell() != 0 }
}

pub(crate) fn is_subshell(_: &Shell) -> bool {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::subshell_environment() != 0 }
}

/// Whether bash has finished reading its start-up files.
pub(crate) fn is_initialized(_: &Shell) -> bool {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::shell_initialized() != 0 }
}

/// `shopt expand_aliases`
pub(crate) fn expands_aliases(_: &Shell) -> bool {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::expand_aliases() != 0 }
}

pub(crate) fn line_number(_: &Shell) -> c_int {
    // SAFETY: a plain variable of bash.
    unsafe { *bash_sys::line_number() }
}

pub(crate) fn is_restricted(_: &Shell) -> bool {
    // SAFETY: a plain variable, which a minimal bash lacks.
    unsafe { bash_sys::restricted().as_ref() }.is_some_and(|&on| on != 0)
}

/// `$!`
pub(crate) fn last_background_pid(_: &Shell) -> libc::pid_t {
    // SAFETY: a plain variable, which a minimal bash lacks.
    unsafe { bash_sys::last_asynchronous_pid().as_ref() }.map_or(0, |&pid| pid)
}

/// `$0`
pub(crate) fn script_name(_: &Shell) -> CString {
    // SAFETY: `dollar_vars` has ten strings, each of which may be null. The first is
    // copied at once.
    unsafe { Text::from_ptr(*bash_sys::dollar_vars().cast()) }.to_c_string()
}

/// `"$@"`
pub(crate) fn positional(sh: &Shell) -> Fallible<BashWords> {
    frame::ensure_usable(sh)?;
    // SAFETY: the list is a copy, and ours.
    Ok(unsafe { BashWords::own(bash_sys::list_rest_of_args()) })
}

/// The working directory, or an empty string after bash has printed an error.
pub(crate) fn working_directory(sh: &Shell) -> Fallible<BashString> {
    frame::ensure_usable(sh)?;
    // SAFETY: the result is null or ours.
    Ok(unsafe { BashString::own(bash_sys::get_working_directory(c"pwd".as_ptr())) })
}

/// Each `NAME=value` that a program would get now.
pub(crate) fn exports(sh: &Shell) -> Fallible<Vec<CString>> {
    // In a getter, bash may be in the middle of building the environment.
    frame::ensure_code_may_run(sh)?;
    // SAFETY: the call is guarded, since it may run getters. The strings are copied at once.
    unsafe {
        guard::call(sh, || bash_sys::maybe_make_export_env())?;
        Ok(environment::exports(sh).map(CStr::to_owned).collect())
    }
}
