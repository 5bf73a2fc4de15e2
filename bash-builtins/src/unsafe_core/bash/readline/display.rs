//! What readline has drawn, and the ways to change that.

use super::state::{copy_of, value_of};
use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::shell::Shell;
use std::ffi::{CStr, c_int};
use std::io;
use std::os::fd::RawFd;

/// The size of the screen, and the rows of the line as readline knows them. Row 0 is the
/// one on which the prompt's last line starts.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) cursor_row: usize,
    pub(crate) last_row: usize,
}

impl Shell {
    /// `None` unless readline draws on a terminal whose cursor can be moved.
    pub(crate) fn screen(&self) -> Option<Screen> {
        let terminal: RawFd = self.editor_output()?;
        let (mut rows, mut columns): (c_int, c_int) = (0, 0);
        // SAFETY: readline has started. These only read its variables, and ask the kernel.
        let can_draw: bool = unsafe {
            bash_sys::rl_get_screen_size(&mut rows, &mut columns);
            let has = |capability: &CStr| !bash_sys::rl_get_termcap(capability.as_ptr()).is_null();
            has(c"up") && has(c"ce") && libc::isatty(terminal) == 1
        };
        let count = |number: c_int| usize::try_from(number).unwrap_or(0);
        (can_draw && columns > 1 && value_of(self, bash_sys::_rl_echoing_p) != 0).then(|| Screen {
            rows: count(rows),
            columns: count(columns),
            cursor_row: count(value_of(self, bash_sys::_rl_last_v_pos)),
            last_row: count(value_of(self, bash_sys::_rl_vis_botlin)),
        })
    }

    /// Whether the cursor stays on a row that has just been filled, until more is written.
    pub(crate) fn has_delayed_wrap(&self) -> bool {
        value_of(self, bash_sys::_rl_term_autowrap) > 0
    }

    /// The width that the terminal has now. Readline may not yet have acted on a resize.
    pub(crate) fn window_width(&self) -> Option<usize> {
        let terminal: RawFd = self.editor_output()?;
        // SAFETY: zeros are a valid size, which the kernel overwrites.
        unsafe {
            let mut size: libc::winsize = std::mem::zeroed();
            (libc::ioctl(terminal, libc::TIOCGWINSZ, &mut size) == 0).then_some(size.ws_col.into())
        }
    }

    /// The descriptor to which readline writes, after a flush of what it has buffered.
    fn editor_output(&self) -> Option<RawFd> {
        // SAFETY: once readline has started, the variable holds an open stream.
        self.has_started_readline().then(|| unsafe {
            // The hook of the private `fflush` would take this for output of a handler.
            bash_sys::write::flush_unobserved(*bash_sys::rl_outstream());
            libc::fileno((*bash_sys::rl_outstream()).cast())
        })
    }

    /// Writes where readline does. A failure is ignored, as readline ignores it.
    pub(crate) fn write_to_screen(&self, mut bytes: &[u8]) {
        let Some(terminal) = self.editor_output() else {
            return;
        };
        while !bytes.is_empty() {
            match bash_sys::write::unobserved(terminal, bytes) {
                Ok(count @ 1..) => bytes = &bytes[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => break,
            }
        }
    }

    /// The expanded prompt of the line that is being edited.
    pub(crate) fn readline_prompt(&self) -> Vec<u8> {
        // SAFETY: readline's variable is null or a string.
        unsafe { copy_of(bash_sys::rl_prompt().cast()) }.unwrap_or_default()
    }

    /// Replaces the prompt of the line that is being edited. It draws nothing.
    pub(crate) fn set_readline_prompt(&self, prompt: &CStr) {
        if self.has_started_readline() {
            // SAFETY: the function exists, and copies the text.
            unsafe { bash_sys::rl_set_prompt(prompt.as_ptr()) };
        }
    }

    /// Whether something else stands in the prompt's place, as during a search.
    pub(crate) fn is_prompt_replaced(&self) -> bool {
        // SAFETY: plain variables of readline, which are only compared.
        self.has_started_readline()
            && unsafe { *bash_sys::rl_display_prompt() != *bash_sys::rl_prompt() }
    }

    /// Erases the prompt's last line and the text, and leaves the cursor at their start.
    /// Without a [screen](Self::screen), it starts a new row.
    pub(crate) fn erase_edited_line(&self) {
        if self.screen().is_some() {
            // SAFETY: readline has started. The function writes, and looks at no signal.
            unsafe { bash_sys::rl_clear_visible_line() };
            // This flushes what readline has just written.
            self.editor_output();
        } else if value_of(self, bash_sys::_rl_echoing_p) != 0 {
            self.write_to_screen(b"\n");
        }
    }

    /// Draws the prompt's last line and the text, from the cursor on.
    pub(crate) fn draw_edited_line(&self) -> Fallible<()> {
        // SAFETY: the closure owns nothing. Drawing can act on a signal, and so jump.
        self.if_started(|| unsafe { guard::call(self, || bash_sys::rl_redraw_prompt_last_line()) })
    }

    /// Draws what has changed in the text, as readline does after each key.
    pub(crate) fn draw_changes(&self) -> Fallible<()> {
        // SAFETY: as above.
        self.if_started(|| unsafe { guard::call(self, || bash_sys::rl_redisplay()) })
    }

    /// Draws the whole prompt and the text, from the cursor on.
    pub(crate) fn draw_prompt(&self) -> Fallible<()> {
        // SAFETY: as above.
        self.if_started(|| unsafe {
            guard::call(self, || _ = bash_sys::rl_forced_update_display())
        })
    }

    /// When a line is done: the row to which readline has moved the cursor, at whose start
    /// it now is. `None` if it has not moved, as at the end of the input, or if this has
    /// been asked before. `is_last_row_empty` is about the row of [`Screen::cursor_row`].
    pub(crate) fn take_row_after_line(&self, is_last_row_empty: bool) -> Option<usize> {
        let row: usize = self.screen()?.cursor_row;
        // SAFETY: plain variables of readline. It sets the flag when it leaves the line, and
        // would clear it at the next prompt.
        unsafe {
            let stays: bool = is_last_row_empty
                && *bash_sys::_rl_last_c_pos() == 0
                && bash_sys::compat_interactive::readline_stays_on_empty_row(row == 0);
            (bash_sys::rl_display_fixed().replace(0) != 0).then_some(row + usize::from(!stays))
        }
    }
}
