//! What keys and completion need of readline.

use crate::error::Result;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::present;
use std::ffi::{CStr, c_char};

/// # Safety
///
/// `variable` is null, or holds null or a string.
unsafe fn copy_of(variable: *const *const c_char) -> Option<Vec<u8>> {
    // SAFETY: the caller's promise.
    unsafe {
        let text: *const c_char = *variable.as_ref()?;
        (!text.is_null()).then(|| Text::from_ptr(text).bytes().to_vec())
    }
}

impl Shell {
    /// Whether readline is acting on a key.
    pub(crate) fn is_handling_key(&self) -> bool {
        // SAFETY: a plain variable, which a minimal bash lacks.
        unsafe { bash_sys::rl_dispatching().as_ref() }.is_some_and(|&flag| flag != 0)
    }

    /// Whether the prompt is `PS2`.
    pub(crate) fn is_continuing_command(&self) -> bool {
        // SAFETY: the function only compares two pointers.
        unsafe { bash_sys::get_current_prompt_level() == 2 }
    }

    /// The line in readline's buffer. After Enter, that is still the line that was accepted.
    pub(crate) fn edited_line(&self) -> Vec<u8> {
        // SAFETY: readline's variable is null or a string.
        unsafe { copy_of(bash_sys::rl_line_buffer().cast()) }.unwrap_or_default()
    }

    /// While bash runs a completion function: the text that a candidate replaces.
    pub(crate) fn completed_text(&self) -> Option<Vec<u8>> {
        // SAFETY: the variable is null or a string. A jump leaves it set, but not freed.
        unsafe { copy_of(bash_sys::pcomp_curtxt()) }
    }

    /// A variable of readline, as `bind -v` shows it.
    pub(crate) fn readline_setting(&self, name: &CStr) -> Option<Vec<u8>> {
        if !present::rl_variable_value() {
            return None;
        }
        // SAFETY: the function exists, and gives null or a string of its own.
        unsafe { copy_of(&bash_sys::rl_variable_value(name.as_ptr()).cast_const()) }
    }

    /// Replaces the prompt of the line that is being edited.
    pub(crate) fn set_readline_prompt(&self, prompt: &CStr) {
        if present::rl_set_prompt() {
            // SAFETY: the function exists, and copies the text.
            unsafe { bash_sys::rl_set_prompt(prompt.as_ptr()) };
        }
    }

    /// Makes readline take these keys next, before any that were typed ahead.
    pub(crate) fn press_keys(&self, keys: &[u8]) -> Result<()> {
        if present::rl_push_macro_input() {
            // SAFETY: the function exists, and takes the string.
            unsafe { bash_sys::rl_push_macro_input(Text::new(keys)?.to_bash(self)) };
        }
        Ok(())
    }

    /// Makes bash act as after Ctrl-C. A real signal would not do: before 5.1, readline
    /// would wait for another key before it acted on it.
    pub(crate) fn simulate_ctrl_c(&self) {
        // SAFETY: a plain variable of bash, set as its handler of SIGINT sets it.
        unsafe { *bash_sys::interrupt_state() = 1 };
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
