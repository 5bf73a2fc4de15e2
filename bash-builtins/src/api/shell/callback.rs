//! Lets bash call Rust between commands, unnoticed: what plugins are built on.
//!
//! A builtin would not do: running one overwrites `$?`, `$_` and `PIPESTATUS`, and
//! `enable -n` turns it off. So bash is made to assign to a dynamic variable, the
//! trigger, as the variable of a `for` loop whose body is then skipped. Where the
//! library is not loaded, that same code does nothing.

mod editing;
mod interception;
mod job_watch;
mod mailbox;

pub(crate) use job_watch::EndedJob;
pub(crate) use mailbox::Mailbox;

use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::dynamic::{self, Behaviour, Trigger};
use crate::unsafe_core::variables::lookup::{self, Scope};
use std::ffi::{CStr, CString, c_int};

impl Shell {
    /// Binds a trigger, unless it is bound. It goes with the library.
    pub(crate) fn bind_trigger(&self, name: &str, trigger: Trigger) -> Result<()> {
        if self.is_trigger(name) {
            return Ok(());
        }
        Ok(lookup::with_place(
            self,
            name.as_bytes(),
            Scope::Global,
            |place| dynamic::bind(self, place, Behaviour::Trigger(trigger)),
        )?)
    }

    /// Whether some loaded library has a trigger of this name.
    pub(crate) fn is_trigger(&self, name: &str) -> bool {
        let is_trigger = |place: lookup::Place<'_>| Ok(dynamic::is_trigger(self, place));
        lookup::with_place(self, name.as_bytes(), Scope::Global, is_trigger).unwrap_or(false)
    }

    /// Hides the trigger's loop from `break` and `continue` in `body`.
    pub(crate) fn outside_loops<T>(&self, body: impl FnOnce() -> T) -> T {
        // SAFETY: a plain variable of bash.
        let level: c_int = unsafe { bash_sys::loop_level().replace(0) };
        let result: T = body();
        // A jump leaves the loop, and may have reset the level for its destination.
        if frame::ensure_usable(self).is_ok() {
            // SAFETY: as above.
            unsafe { *bash_sys::loop_level() = level };
        }
        result
    }

    /// Runs a handler [outside loops](Self::outside_loops), and then restores `$?`, `$_` and `PIPESTATUS`.
    pub(crate) fn keeping_status<T>(&self, body: impl FnOnce() -> T) -> T {
        let last_argument: Option<CString> = self.var("_").get().ok().flatten();
        // SAFETY: a plain variable of bash, and a copy of an array, or null.
        let (status, pipe_status) = unsafe {
            (
                *bash_sys::last_command_exit_value(),
                bash_sys::save_pipestatus_array(),
            )
        };
        let result: T = self.outside_loops(body);
        // SAFETY: bash takes the copy, or we free it.
        unsafe {
            // After `exit 3`, the status is the one to leave with.
            if frame::ensure_usable(self).is_ok() && !pipe_status.is_null() {
                bash_sys::restore_pipestatus_array(pipe_status);
            } else {
                bash_sys::array_dispose(pipe_status);
            }
            if frame::ensure_usable(self).is_ok() {
                *bash_sys::last_command_exit_value() = status;
            }
        }
        if let Some(last_argument) = last_argument {
            // It only fails if the user has made it readonly.
            let _ = self.var("_").set(last_argument);
        }
        result
    }

    /// Ends the `for` loop that has assigned to a trigger, with `status` or else
    /// with `$?` as it is.
    pub(crate) fn leave_trigger_loop(&self, status: Option<Status>) {
        // SAFETY: plain variables of bash, set as `break` sets them.
        unsafe {
            if frame::ensure_usable(self).is_ok() && *bash_sys::loop_level() > 0 {
                *bash_sys::breaking() = 1;
                if let Some(status) = status {
                    *bash_sys::last_command_exit_value() = status.into();
                }
            }
        }
    }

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

    /// The command line that was read last, and whether it is in the history.
    pub(crate) fn last_command_line(&self) -> (Vec<u8>, bool) {
        let newest: Option<Vec<u8>> =
            self.with_history(|lines| lines.next_back().map(|line| line.bytes().to_vec()));
        let is_editing: bool = self.is_editing_lines();
        // SAFETY: variables that a minimal bash lacks; readline's is null or a string.
        let (was_saved, typed) = unsafe {
            let is_set = |flag: *mut c_int| flag.as_ref().is_some_and(|&flag| flag != 0);
            // Without line editing, it still holds some earlier line.
            let buffer = bash_sys::rl_line_buffer().as_ref().filter(|_| is_editing);
            (
                is_set(bash_sys::remember_on_history())
                    && is_set(bash_sys::current_command_first_line_saved()),
                buffer
                    .map_or(Text::EMPTY, |&line| Text::from_ptr(line))
                    .bytes()
                    .to_vec(),
            )
        };
        // Only the history has all the lines of a command, after `!` is expanded.
        match newest {
            Some(newest) if was_saved || newest == typed => (newest, true),
            _ => (typed, false),
        }
    }

    /// `shopt promptvars`, at a cost that every prompt can bear.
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

    /// Gives children `value` for a scalar, if it is exported, until the next
    /// assignment to it. Bash takes it for its own cache.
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
