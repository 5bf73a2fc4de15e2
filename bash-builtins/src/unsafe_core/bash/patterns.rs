//! Matches patterns, against text and against the names of files.

use super::execute::run;
use super::fields::escape;
use crate::fault::Fallible;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::memory::BashString;
use crate::unsafe_core::shell::Shell;
use bash_sys::{FNM_CASEFOLD, FNM_EXTMATCH};
use std::ffi::{CStr, CString, c_char, c_int};

pub(crate) fn matches(sh: &Shell, pattern: CString, text: CString) -> Fallible<bool> {
    let [mut pattern, mut text] = [pattern, text].map(CString::into_bytes_with_nul);
    frame::ensure_usable(sh)?;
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
    if signals::is_interrupt_pending(sh) {
        return Err(signals::note_interrupted(sh));
    }
    Ok(is_match)
}

pub(crate) fn glob(sh: &Shell, pattern: &CStr) -> Fallible<Vec<BashString>> {
    let pattern: Vec<u8> = escape(pattern.to_bytes_with_nul(), b"");
    let pattern: *const c_char = pattern.as_ptr().cast();
    // SAFETY: the string outlives the call. The result is null, the address that
    // stands for a failure, or a vector that is ours.
    let paths: Vec<BashString> = unsafe {
        match run(sh, || bash_sys::shell_glob_filename(pattern, 0))? {
            failure if failure == bash_sys::glob_error_return() => Vec::new(),
            vector => BashString::own_all(vector),
        }
    };
    // A signal cuts the search short.
    if signals::is_interrupt_pending(sh) {
        return Err(signals::note_interrupted(sh));
    }
    Ok(paths)
}
