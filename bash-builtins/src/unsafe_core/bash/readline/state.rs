//! What readline is doing, its settings, and its input.

use crate::fault::Fallible;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::present;
use std::ffi::{CStr, c_char, c_int, c_ulong};

// Bits of `rl_readline_state`. Most others can stay set after Ctrl-C, and tell nothing.
const INITIALIZED: c_ulong = 0x2;
pub(super) const TERMINAL_PREPARED: c_ulong = 0x4;
pub(super) const READING_COMMAND_KEY: c_ulong = 0x8;
pub(super) const DONE: c_ulong = 0x200_0000;

pub(super) fn has_state(_: &Shell, bit: c_ulong) -> bool {
    // SAFETY: a plain variable, which a minimal bash lacks.
    unsafe { bash_sys::rl_readline_state().as_ref() }.is_some_and(|state| state & bit != 0)
}

/// The value of one of the variables of `bash_sys`, or 0 if this bash lacks it.
pub(super) fn value_of(_: &Shell, variable: fn() -> *mut c_int) -> c_int {
    // SAFETY: each function of that type in `bash_sys` gives null or a plain variable.
    unsafe { variable().as_ref() }.map_or(0, |&value| value)
}

/// # Safety
///
/// `variable` is null, or holds null or a string.
pub(super) unsafe fn copy_of(variable: *const *const c_char) -> Option<Vec<u8>> {
    // SAFETY: the caller's promise.
    unsafe {
        let text: *const c_char = *variable.as_ref()?;
        (!text.is_null()).then(|| Text::from_ptr(text).bytes().to_vec())
    }
}

impl Shell {
    /// Whether readline exists, and has its buffer and its streams.
    pub(super) fn has_started_readline(&self) -> bool {
        has_state(self, INITIALIZED)
    }

    pub(super) fn if_started(&self, call: impl FnOnce() -> Fallible<()>) -> Fallible<()> {
        match self.has_started_readline() {
            true => call(),
            false => Ok(()),
        }
    }

    /// Whether readline is acting on a key.
    pub(crate) fn is_handling_key(&self) -> bool {
        value_of(self, bash_sys::rl_dispatching) != 0
    }

    /// While bash runs a completion function: the text that a candidate replaces.
    pub(crate) fn completed_text(&self) -> Option<Vec<u8>> {
        // SAFETY: the variable is null or a string. A jump leaves it set, but not freed.
        unsafe { copy_of(bash_sys::pcomp_curtxt()) }
    }

    /// Keeps readline from closing a quote after the candidate that it inserts. It forgets
    /// this at the next completion.
    pub(crate) fn suppress_closing_quote(&self) {
        // SAFETY: a plain variable, which a minimal bash lacks.
        if let Some(flag) = unsafe { bash_sys::rl_completion_suppress_quote().as_mut() } {
            *flag = 1;
        }
    }

    /// A variable of readline, as `bind -v` shows it.
    pub(crate) fn readline_setting(&self, name: &CStr) -> Option<Vec<u8>> {
        if !present::rl_variable_value() {
            return None;
        }
        // SAFETY: the function exists, and gives null or a string of its own.
        unsafe { copy_of(&bash_sys::rl_variable_value(name.as_ptr()).cast_const()) }
    }

    pub(crate) fn is_readline_setting_on(&self, name: &CStr) -> bool {
        self.readline_setting(name)
            .is_some_and(|value| value == b"on")
    }

    /// Makes readline take the keys of a macro next, before any that were typed ahead.
    pub(crate) fn run_macro(&self, keys: &[u8]) -> Fallible<()> {
        if present::rl_push_macro_input() {
            // SAFETY: the function exists, and takes the string.
            unsafe { bash_sys::rl_push_macro_input(Text::new(keys)?.to_bash(self)) };
        }
        Ok(())
    }

    /// Makes readline take these keys before it reads the terminal again.
    pub(crate) fn press_keys(&self, keys: &[u8]) {
        for &key in keys.iter().filter(|_| present::rl_stuff_char()) {
            // SAFETY: the function exists, and adds to a queue.
            unsafe { bash_sys::rl_stuff_char(key.into()) };
        }
    }

    /// Lets a key's handler unbind that key, which frees the command text that bash 4.4 is
    /// still parsing. It must come first in the key's trigger.
    pub(crate) fn let_go_of_key_command(&self) {
        // SAFETY: the code that has called the trigger is still being run.
        unsafe { bash_sys::compat::let_go_of_key_command() }
    }

    pub(crate) fn cursor_counts_characters(&self) -> bool {
        bash_sys::compat::readline_point_counts_characters()
    }

    pub(crate) fn keymaps_share_commands(&self) -> bool {
        bash_sys::compat_interactive::keymaps_share_commands()
    }
}
