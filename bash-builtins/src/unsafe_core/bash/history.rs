//! The history list, which a minimal bash lacks.

use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{HIST_ENTRY, present};
use std::ffi::{CString, c_char, c_int};
use std::slice;

pub(crate) fn is_built_in() -> bool {
    present::check_add_history()
}

/// Calls `inspect` with the lines, the oldest first. It must not let bash run.
pub(crate) fn with_lines<T>(
    _: &Shell,
    inspect: impl FnOnce(&mut dyn DoubleEndedIterator<Item = Text<'_>>) -> T,
) -> T {
    // SAFETY: the list is null, or has `history_length` live entries.
    unsafe {
        let length: Option<&i32> = bash_sys::history_length().as_ref();
        let entries: &[*mut HIST_ENTRY] = match length.filter(|_| present::history_list()) {
            Some(&length @ 1..) => slice::from_raw_parts(bash_sys::history_list(), length as usize),
            _ => &[],
        };
        inspect(&mut entries.iter().map(|&entry| Text::from_ptr((*entry).line)))
    }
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
