//! Splits bytes into characters as bash and readline do, by the shell's locale.

use crate::unsafe_core::shell::Shell;
use std::ffi::{c_char, c_int, c_void};
use std::ops::Range;

unsafe extern "C" {
    fn mbrtowc(
        wide: *mut libc::wchar_t,
        text: *const c_char,
        size: usize,
        state: *mut c_void,
    ) -> usize;
    safe fn wcwidth(wide: libc::wchar_t) -> c_int;
}

pub(crate) struct Character {
    pub(crate) bytes: Range<usize>,
    /// How many cells it takes. `None` for a control character, and for a byte that is no
    /// character.
    pub(crate) width: Option<usize>,
}

pub(crate) fn characters<'a>(_: &Shell, text: &'a [u8]) -> impl Iterator<Item = Character> + 'a {
    let mut end: usize = 0;
    std::iter::from_fn(move || {
        let start: usize = end;
        let (length, width) = match *text.get(start)? {
            b' '..=b'~' => (1, Some(1)),
            ..0x80 => (1, None),
            _ => decode(&text[start..]),
        };
        end += length;
        Some(Character {
            bytes: start..end,
            width,
        })
    })
}

fn decode(text: &[u8]) -> (usize, Option<usize>) {
    let mut wide: libc::wchar_t = 0;
    // The largest `mbstate_t` of any system has 128 bytes.
    let mut state: [u64; 16] = [0; 16];
    // SAFETY: the pointer and the size describe one slice, and zeros are the initial state.
    let length: usize = unsafe {
        mbrtowc(
            &mut wide,
            text.as_ptr().cast(),
            text.len(),
            (&raw mut state).cast(),
        )
    };
    match (1..=text.len()).contains(&length) {
        true => (length, usize::try_from(wcwidth(wide)).ok()),
        false => (1, None),
    }
}
