//! What hooks need to know about the prompt and the command that is starting.

use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use std::ffi::{CStr, c_int};

impl Shell {
    /// `\#` of the prompt: it goes up when a command line starts to run.
    pub(crate) fn command_number(&self) -> c_int {
        // SAFETY: a plain variable of bash.
        unsafe { *bash_sys::current_command_number() }
    }

    /// During the expansion of `PS0`, the [number](Self::command_number) of the
    /// command line that is starting.
    pub(crate) fn starting_command(&self) -> Option<c_int> {
        // SAFETY: it reads plain variables of bash.
        unsafe { bash_sys::compat::number_of_starting_command() }
    }

    /// `shopt promptvars`, without running that builtin at every prompt.
    pub(crate) fn expands_prompts(&self) -> bool {
        // SAFETY: a plain variable of bash.
        unsafe { *bash_sys::promptvars() != 0 }
    }

    /// How many functions are running.
    pub(crate) fn function_depth(&self) -> c_int {
        // SAFETY: a plain variable of bash.
        unsafe { *bash_sys::variable_context() }
    }

    /// Whether every element of an array `PROMPT_COMMAND` runs, or only element 0.
    pub(crate) fn runs_every_prompt_command(&self) -> bool {
        bash_sys::compat_interactive::runs_every_prompt_command()
    }

    /// Makes programs see `value` for an exported scalar, until the next assignment to it.
    /// This works by replacing the `NAME=value` string that bash caches for the variable.
    pub(crate) fn export_instead(&self, name: &CStr, value: &[u8]) {
        let entry: Vec<u8> = [name.to_bytes(), b"=", value].concat();
        let Ok(entry) = Text::new(&entry) else { return };
        let not_scalar: c_int = bash_sys::att_array | bash_sys::att_assoc | bash_sys::att_nameref;
        // SAFETY: the variable is null or live, and owns its cache, of which the
        // environment has a copy.
        unsafe {
            let variable = bash_sys::var_lookup(name.as_ptr(), *bash_sys::global_variables());
            if let Some(variable) = variable.as_mut()
                && variable.attributes & not_scalar == 0
                && Text::from_ptr(variable.exportstr).bytes() != entry.bytes()
            {
                let old = std::mem::replace(&mut variable.exportstr, entry.to_bash(self));
                bash_sys::xfree(old.cast());
                *bash_sys::array_needs_making() = 1;
            }
        }
    }
}
