//! What hooks need to know about the prompt and the command that is starting.

use super::execute;
use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::Shell;
use std::ffi::{CStr, CString, c_char, c_int};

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

    /// Whether shell code is running. If readline is too, it reads for `read -e`.
    pub(crate) fn is_running_code(&self) -> bool {
        // SAFETY: plain variables of bash. The first is not set for `PROMPT_COMMAND`, a trap
        // or a key's command.
        unsafe {
            *bash_sys::executing() != 0
                || *bash_sys::parse_and_execute_level() != 0
                || self.function_depth() != 0
        }
    }

    /// Whether the prompt is `PS2`.
    pub(crate) fn is_continuing_command(&self) -> bool {
        // SAFETY: plain variables of bash, which are only compared.
        unsafe { *bash_sys::current_prompt_string() != *bash_sys::ps1_prompt() }
    }

    /// Expands the text of `PS1` as for a prompt. `${PS1@P}` would give `\#` and `\!` the
    /// numbers of the command before.
    pub(crate) fn expand_first_prompt(&self, text: CString) -> Fallible<CString> {
        let mut text: Vec<u8> = text.into_bytes_with_nul();
        let text: *mut c_char = text.as_mut_ptr().cast();
        // SAFETY: the text outlives the call, and bash loses its pointer to it even after a
        // jump. The result is ours.
        unsafe {
            let outer: *mut c_char = bash_sys::ps1_prompt().replace(text);
            let expanded = execute::run(self, || bash_sys::decode_prompt_string(text, 1));
            *bash_sys::ps1_prompt() = outer;
            Ok(BashString::own(expanded?).text().to_c_string())
        }
    }

    /// Counts the [starting command](Self::starting_command) as if it had run.
    pub(crate) fn count_command(&self, number: c_int) {
        // SAFETY: a plain variable of bash.
        unsafe { *bash_sys::current_command_number() = number + 1 };
    }

    /// Leaves the command that is about to run, as after an error in an expansion, with
    /// status 1. The jump is resumed when the current call ends.
    pub(crate) fn discard_command(&self) {
        // SAFETY: a plain variable of bash, and a jump that the guard catches.
        let _jump: Fallible<()> = unsafe {
            guard::call(self, || {
                *bash_sys::last_command_exit_value() = 1;
                bash_sys::set_pipestatus_from_exit(1);
                bash_sys::jump_to_top_level(bash_sys::DISCARD);
            })
        };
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
