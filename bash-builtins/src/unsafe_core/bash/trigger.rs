//! Triggers: how bash calls a plugin between commands without the user noticing.
//!
//! A builtin would not do: running one overwrites `$?`, `$_` and `PIPESTATUS`, and `enable -n`
//! turns it off. So bash is given a `for` loop whose variable is a dynamic one, the trigger.
//! The assignment calls the plugin, which then makes bash skip the loop's body. Where the
//! library is not loaded, the same loop does nothing.

use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::unsafe_core::variables::dynamic::{self, Behaviour, Trigger};
use crate::unsafe_core::variables::lookup::{self, Scope};
use bash_sys::compat_interactive::trap_marker;
use std::cell::Cell;
use std::ffi::{c_char, c_int};

/// The code of the DEBUG trap, while it is taken out of bash's table.
static DEBUG_TRAP: ShellLocal<Cell<Option<*mut c_char>>> = ShellLocal::new(Cell::new(None));
/// Whether `set -x` is on, while it is turned off in bash.
static WAS_TRACING: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

fn debug_trap_entry(_: &Shell) -> *mut *mut c_char {
    // SAFETY: a lookup of a name that every bash has, and that has an element in the table.
    unsafe {
        let number: c_int = bash_sys::decode_signal(c"DEBUG".as_ptr(), 0);
        bash_sys::trap_list()
            .cast::<*mut c_char>()
            .add(number as usize)
    }
}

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

    /// Keeps the DEBUG trap and `set -x` from seeing a `for` loop, until
    /// [`resume_tracing`](Self::resume_tracing). Bash expands the loop's words before both.
    pub(crate) fn pause_tracing(&self) {
        // SAFETY: a plain variable of bash.
        if unsafe { bash_sys::echo_command_at_execute().replace(0) } != 0 {
            WAS_TRACING.on(self).set(true);
        }
        let entry: *mut *mut c_char = debug_trap_entry(self);
        // SAFETY: an element of bash's table. Bash knows the marker, and never frees it.
        unsafe {
            if (*entry).addr() > libc::SIG_IGN && *entry != trap_marker() {
                DEBUG_TRAP.on(self).set(Some(entry.replace(trap_marker())));
            }
        }
    }

    pub(crate) fn resume_tracing(&self) {
        if WAS_TRACING.on(self).take() {
            // SAFETY: a plain variable of bash.
            unsafe { *bash_sys::echo_command_at_execute() = 1 };
        }
        let Some(code) = DEBUG_TRAP.on(self).take() else {
            return;
        };
        let entry: *mut *mut c_char = debug_trap_entry(self);
        // SAFETY: as above. If the trap has been set anew, its old code is ours to free.
        unsafe {
            match *entry == trap_marker() {
                true => *entry = code,
                false => bash_sys::xfree(code.cast()),
            }
        }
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
