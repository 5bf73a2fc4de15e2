//! Triggers: how bash calls a plugin between commands without the user noticing.
//!
//! A builtin would not do: running one overwrites `$?`, `$_` and `PIPESTATUS`, and `enable -n`
//! turns it off. So bash is given a `for` loop whose variable is a dynamic one, the trigger.
//! The assignment calls the plugin, which then makes bash skip the loop's body. Where the
//! library is not loaded, the same loop does nothing.

use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::dynamic::{self, Behaviour, Trigger};
use crate::unsafe_core::variables::lookup::{self, Scope};
use std::ffi::c_int;

impl Shell {
    /// Binds a trigger, unless it is bound. It is removed with the library's last builtin.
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

    /// Runs `body` [outside loops](Self::outside_loops), and then restores `$?` and `PIPESTATUS`.
    pub(crate) fn keeping_exit_statuses<T>(&self, body: impl FnOnce() -> T) -> T {
        // SAFETY: a plain variable of bash, and a copy of an array, or null.
        let (status, pipe_status) = unsafe {
            (
                *bash_sys::last_command_exit_value(),
                bash_sys::save_pipestatus_array(),
            )
        };
        let result: T = self.outside_loops(body);
        // SAFETY: either bash takes over the copy, or we free it.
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
}
