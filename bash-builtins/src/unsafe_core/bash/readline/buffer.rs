//! The line that readline is editing, and what else a handler may ask about it.

use super::state::{copy_of, value_of};
use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::Shell;
use std::ffi::{c_char, c_int};
use std::ops::Range;
use std::ptr;

/// A copy of readline's line. The positions count bytes.
#[derive(Default)]
pub(crate) struct Buffer {
    pub(crate) text: Vec<u8>,
    pub(crate) cursor: usize,
    pub(crate) mark: usize,
}

impl Shell {
    /// The line in readline's buffer. After Enter, that is still the line that was accepted.
    pub(crate) fn edited_line(&self) -> Vec<u8> {
        // SAFETY: readline's variable is null or a string.
        unsafe { copy_of(bash_sys::rl_line_buffer().cast()) }.unwrap_or_default()
    }

    pub(crate) fn buffer(&self) -> Buffer {
        let text: Vec<u8> = self.edited_line();
        let position = |variable: fn() -> *mut c_int| {
            usize::try_from(value_of(self, variable)).map_or(0, |at| at.min(text.len()))
        };
        Buffer {
            cursor: position(bash_sys::rl_point),
            mark: position(bash_sys::rl_mark),
            text,
        }
    }

    /// Replaces the line, as one step for `undo`. Does nothing unless a line is being edited.
    pub(crate) fn set_buffer(&self, buffer: &Buffer) -> Fallible<()> {
        let text: Text<'_> = Text::new(&buffer.text)?;
        if !self.has_started_readline() {
            return Ok(());
        }
        let is_changed: bool = self.edited_line() != buffer.text;
        // SAFETY: readline has a buffer, and these functions neither draw nor jump. Both
        // positions are kept within the text.
        text.with_c(|text| unsafe {
            if is_changed {
                bash_sys::rl_begin_undo_group();
                bash_sys::rl_delete_text(0, *bash_sys::rl_end());
                *bash_sys::rl_point() = 0;
                bash_sys::rl_insert_text(text.as_ptr());
                bash_sys::rl_end_undo_group();
            }
            let end: usize = *bash_sys::rl_end() as usize;
            *bash_sys::rl_point() = buffer.cursor.min(end) as c_int;
            *bash_sys::rl_mark() = buffer.mark.min(end) as c_int;
        });
        Ok(())
    }

    /// The part of the line that readline highlights, as after a paste or a search.
    pub(crate) fn active_region(&self) -> Range<usize> {
        // SAFETY: the function exists, and reads a flag.
        if !bash_sys::present::rl_mark_active_p() || unsafe { bash_sys::rl_mark_active_p() } == 0 {
            return 0..0;
        }
        let Buffer { cursor, mark, .. } = self.buffer();
        cursor.min(mark)..cursor.max(mark)
    }

    /// Whether the line is one of the history, and has been changed.
    pub(crate) fn is_editing_changed_history_line(&self) -> bool {
        // SAFETY: a bash with readline has all of these, and the function reads a variable.
        self.has_started_readline()
            && unsafe {
                !(*bash_sys::rl_undo_list()).is_null()
                    && bash_sys::where_history() < *bash_sys::history_length()
            }
    }

    /// The number that was typed before the key that readline is acting on.
    pub(crate) fn numeric_argument(&self) -> Option<c_int> {
        let count: c_int = value_of(self, bash_sys::rl_numeric_arg)
            .wrapping_mul(value_of(self, bash_sys::rl_arg_sign));
        (count != 1 || value_of(self, bash_sys::rl_explicit_arg) != 0).then_some(count)
    }

    /// Whether the line has been accepted, or the input has ended.
    pub(crate) fn is_line_done(&self) -> bool {
        value_of(self, bash_sys::rl_done) != 0
    }

    /// What history expansion makes of `line`, or `None` if it leaves it alone or fails.
    pub(crate) fn expand_history(&self, line: &[u8]) -> Fallible<Option<Vec<u8>>> {
        if value_of(self, bash_sys::history_expansion) == 0 {
            return Ok(None);
        }
        // Older releases write to the line while they work on it.
        let mut line: Vec<u8> = Text::new(line)?.to_c_string().into_bytes_with_nul();
        let line: *mut c_char = line.as_mut_ptr().cast();
        // SAFETY: the function exists if the variable does. Its result is ours to free.
        unsafe {
            let (outcome, expanded) = guard::call(self, || {
                let mut expanded: *mut c_char = ptr::null_mut();
                (bash_sys::history_expand(line, &mut expanded), expanded)
            })?;
            let expanded: BashString = BashString::own(expanded);
            Ok((outcome == 1).then(|| expanded.text().bytes().to_vec()))
        }
    }
}
