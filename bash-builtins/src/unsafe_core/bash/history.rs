//! The history list, which a minimal bash lacks.

use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::present;
use std::ffi::{CStr, CString, c_char, c_int};

pub(crate) fn is_built_in() -> bool {
    present::check_add_history()
}

#[inline]
pub(crate) fn len(_: &Shell) -> usize {
    // SAFETY: a plain variable, which a minimal bash lacks.
    unsafe { bash_sys::history_length().as_ref() }.map_or(0, |&length| length.max(0) as usize)
}

/// The text of a line, counted from the oldest, or an empty one if there is no such line.
/// It is valid until bash runs.
#[inline]
fn line_at(sh: &Shell, index: usize) -> *const c_char {
    if index >= len(sh) {
        return c"".as_ptr();
    }
    // SAFETY: the list has `history_length` live entries.
    unsafe { (**bash_sys::history_list().add(index)).line }
}

pub(crate) fn copy_line(sh: &Shell, index: usize) -> CString {
    // SAFETY: the line is a string, and is copied at once.
    unsafe { Text::from_ptr(line_at(sh, index)) }.to_c_string()
}

/// It reads no further than the first byte that differs.
#[inline]
pub(crate) fn line_starts_with(sh: &Shell, index: usize, start: &[u8]) -> bool {
    let line: *const u8 = line_at(sh, index).cast();
    // SAFETY: the line is a string, and the comparison ends at its NUL at the latest.
    (start.iter().enumerate()).all(|(at, &byte)| byte != 0 && unsafe { *line.add(at) } == byte)
}

pub(crate) fn line_contains(sh: &Shell, index: usize, part: &CStr) -> bool {
    // SAFETY: both are strings.
    !unsafe { libc::strstr(line_at(sh, index), part.as_ptr()) }.is_null()
}

/// Appends a line, unless the user's settings keep it out, and tells whether it was kept.
pub(crate) fn add(sh: &Shell, line: CString) -> Fallible<bool> {
    let mut line: Vec<u8> = line.into_bytes_with_nul();
    let line: *mut c_char = line.as_mut_ptr().cast();
    // SAFETY: the function exists, and copies the line.
    Ok(is_built_in() && unsafe { guard::call(sh, || bash_sys::check_add_history(line, 1))? } != 0)
}

/// Whether the command line that was read last has gone into the history.
pub(crate) fn has_saved_last_line(_: &Shell) -> bool {
    // SAFETY: each pointer is null, or leads to a plain variable of bash.
    let is_set = |flag: *mut c_int| unsafe { flag.as_ref() }.is_some_and(|&flag| flag != 0);
    is_set(bash_sys::remember_on_history()) && is_set(bash_sys::current_command_first_line_saved())
}
