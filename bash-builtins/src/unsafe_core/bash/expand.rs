//! Arithmetic and word expansion. Each can run commands, and so can jump.

use super::execute::run;
use crate::fault::Fallible;
use crate::unsafe_core::memory::{BashString, BashWords, Text};
use crate::unsafe_core::shell::Shell;
use bash_sys::{WORD_LIST, compat};
use std::ffi::c_char;

/// Calls `borrower` with a copy of `text`, because bash's parser may write to it.
fn with_copy<T>(text: &[u8], borrower: impl FnOnce(*mut c_char) -> Fallible<T>) -> Fallible<T> {
    let mut copy: Vec<u8> = Text::new(text)?.to_c_string().into_bytes_with_nul();
    borrower(copy.as_mut_ptr().cast())
}

/// Gives `None` for an invalid expression, about which bash has printed a message.
pub(crate) fn arithmetic(sh: &Shell, expression: &[u8]) -> Fallible<Option<i64>> {
    // SAFETY: the string outlives the call.
    with_copy(expression, |expression| unsafe {
        run(sh, || compat::evaluate_arithmetic(expression))
    })
}

pub(crate) fn to_string(sh: &Shell, text: &[u8]) -> Fallible<BashString> {
    // SAFETY: the string outlives the call, and the result is ours.
    with_copy(text, |text| unsafe {
        let expand = || bash_sys::expand_string_unsplit_to_string(text, 0);
        Ok(BashString::own(run(sh, expand)?))
    })
}

pub(crate) fn to_words(sh: &Shell, text: &[u8]) -> Fallible<BashWords> {
    // SAFETY: the string and the first list outlive the calls, which copy them. Both
    // lists are ours.
    with_copy(text, |text| unsafe {
        let parse = || bash_sys::parse_string_to_word_list(text, 0, c"expand".as_ptr());
        let parsed: BashWords = BashWords::own(run(sh, parse)?);
        let list: *mut WORD_LIST = parsed.as_ptr();
        let expand = || bash_sys::expand_words_no_vars(list);
        Ok(BashWords::own(run(sh, expand)?))
    })
}

pub(crate) fn prompt(sh: &Shell, text: &[u8]) -> Fallible<BashString> {
    // SAFETY: the string outlives the call, and the result is ours.
    with_copy(text, |text| unsafe {
        let expand = || bash_sys::decode_prompt_string(text, 0);
        Ok(BashString::own(run(sh, expand)?))
    })
}
