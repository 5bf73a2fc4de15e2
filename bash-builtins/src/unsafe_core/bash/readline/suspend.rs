//! Lets a handler run while readline is reading a line for the parser.
//!
//! The parser may be in the middle of a quote or a here-document, so it is put aside, and
//! shell code of the handler starts on a clean one. Readline's signal handlers only make a
//! note for later, so bash's are put back, and Ctrl-C reaches the handler.

use super::alarm::StoppedAlarm;
use super::state::{DONE, TERMINAL_PREPARED, has_state};
use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::compat_interactive::ParserState;
use std::ffi::c_int;

/// Editing goes on when this is dropped.
pub(crate) struct Suspended<'a> {
    sh: &'a Shell,
    parser: ParserState,
    is_reading_command: bool,
    was_done: bool,
    prompt: Vec<u8>,
    /// The number of the history line that is being edited, or `None` for a new line. Its
    /// position would not do, since that changes when a full history gets another line.
    history_number: Option<c_int>,
    /// The timer of `TMOUT`. Bash's handler for it jumps, wherever the signal finds us.
    alarm: StoppedAlarm,
}

impl Shell {
    /// `None` if readline has never run.
    pub(crate) fn suspend_editing(&self) -> Fallible<Option<Suspended<'_>>> {
        if !self.has_started_readline() {
            return Ok(None);
        }
        // SAFETY: the closure owns nothing. It is guarded because the actions that readline
        // saves and restores must be the shell's, and not this library's.
        let (alarm, parser, history_number) = unsafe {
            guard::call(self, || {
                let alarm: StoppedAlarm = StoppedAlarm::stop();
                // Readline keeps SIGWINCH, or it would miss a resize.
                let catches_resize: c_int = bash_sys::rl_catch_sigwinch().replace(0);
                bash_sys::rl_clear_signals();
                *bash_sys::rl_catch_sigwinch() = catches_resize;
                let position: c_int = bash_sys::where_history();
                let number: Option<c_int> = (position < *bash_sys::history_length())
                    .then_some(position + *bash_sys::history_base());
                (alarm, ParserState::save(), number)
            })?
        };
        Ok(Some(Suspended {
            sh: self,
            parser,
            is_reading_command: !self.is_running_code(),
            was_done: self.is_line_done(),
            prompt: self.readline_prompt(),
            history_number,
            alarm,
        }))
    }

    /// Does what readline does when a signal has interrupted its read. After Ctrl-C, that is
    /// a jump to the next prompt.
    pub(crate) fn act_on_signals(&self) -> Fallible<()> {
        // SAFETY: the closure owns nothing.
        self.if_started(|| unsafe {
            guard::call_even_if_terminating(self, || {
                bash_sys::compat_interactive::check_readline_signals();
                (*bash_sys::rl_signal_event_hook()).map(|hook| hook());
            })
        })
    }

    /// Acts on a Ctrl-C or a fatal signal that has come while editing was suspended.
    pub(crate) fn act_on_interrupt(&self) -> Fallible<()> {
        if !signals::is_interrupt_pending(self) {
            return Ok(());
        }
        if !signals::is_terminating(self) && self.has_started_readline() {
            // SAFETY: the function only writes `^C`.
            unsafe { bash_sys::rl_echo_signal_char(libc::SIGINT) };
        }
        self.run_event_hook_of_bash()
    }

    /// Gives up the command as after Ctrl-C. A real signal would not do: before 5.1,
    /// readline would wait for another key before it acted on it.
    pub(crate) fn abandon_command(&self) -> Fallible<()> {
        // SAFETY: a plain variable of bash, set as its handler of SIGINT sets it.
        unsafe { *bash_sys::interrupt_state() = 1 };
        self.run_event_hook_of_bash()
    }

    fn run_event_hook_of_bash(&self) -> Fallible<()> {
        if self.has_started_readline() {
            // SAFETY: the function only sets a variable of readline.
            unsafe { bash_sys::bashline_set_event_hook() };
        }
        self.act_on_signals()
    }

    /// Gives the terminal the modes that it has while a command runs. It tells whether
    /// readline had set its own.
    pub(crate) fn unprepare_terminal(&self) -> Fallible<bool> {
        let is_prepared: bool = has_state(self, TERMINAL_PREPARED);
        if is_prepared {
            // SAFETY: the closure owns nothing.
            unsafe {
                self.holding_resize(|| _ = (*bash_sys::rl_deprep_term_function()).map(|f| f()))?
            };
        }
        Ok(is_prepared)
    }

    /// Calls readline, which would otherwise act on a resize by drawing the erased line.
    ///
    /// # Safety
    ///
    /// Readline has started, and the rules of [`guard::call`] apply.
    unsafe fn holding_resize(&self, body: impl FnOnce() + Copy) -> Fallible<()> {
        let caught: *mut c_int = bash_sys::_rl_caught_signal();
        // SAFETY: the caller's promise. Readline's handler writes the variable whole.
        unsafe {
            guard::call(self, || {
                let is_resized: bool = caught.read_volatile() == libc::SIGWINCH;
                if is_resized {
                    caught.write_volatile(0);
                }
                body();
                if is_resized {
                    caught.write_volatile(libc::SIGWINCH);
                }
            })
        }
    }

    /// Gives the terminal readline's modes, unless it has them.
    pub(crate) fn prepare_terminal(&self) -> Fallible<()> {
        let passes_eighth_bit: c_int = self.is_readline_setting_on(c"input-meta").into();
        // SAFETY: the closure owns nothing.
        self.if_started(|| unsafe {
            self.holding_resize(|| {
                if let Some(prepare) = *bash_sys::rl_prep_term_function() {
                    prepare(passes_eighth_bit);
                }
            })
        })
    }
}

impl Suspended<'_> {
    /// A `read -e` in the handler ends as if our line were done, and leaves its prompt.
    fn undo_nested_read(&self) {
        if self.was_done || !self.sh.is_line_done() {
            return;
        }
        // SAFETY: plain variables of readline.
        unsafe {
            *bash_sys::rl_done() = 0;
            *bash_sys::rl_readline_state() &= !DONE;
        }
        if let Ok(prompt) = Text::new(&self.prompt) {
            prompt.with_c(|prompt| self.sh.set_readline_prompt(prompt));
        }
        // A jump stays pending, so the error can be ignored.
        let _ = self.sh.prepare_terminal();
    }
}

impl Drop for Suspended<'_> {
    fn drop(&mut self) {
        let (sh, parser, number, alarm) = (self.sh, self.parser, self.history_number, self.alarm);
        if frame::ensure_usable(sh).is_err() {
            // SAFETY: the state is restored once, and this cannot jump. Readline is being
            // left, so its signal handlers stay away.
            return unsafe { parser.restore_before_jump(self.is_reading_command) };
        }
        self.undo_nested_read();
        // SAFETY: the closure owns nothing, and restores the state once. The call only
        // fails by a jump, which stays pending, or if the shell is about to die.
        let _ = unsafe {
            guard::call(sh, || {
                // `\!` in a prompt and the builtin `history` both move the position.
                let length: c_int = *bash_sys::history_length();
                let position = |number: c_int| number - *bash_sys::history_base();
                bash_sys::history_set_pos(number.map_or(length, position).clamp(0, length));
                parser.restore();
                bash_sys::rl_set_signals();
                alarm.resume();
            })
        };
    }
}
