//! Turns on a listener of `call::events`, and whatever makes its event happen. A library
//! pays nothing for an event that has no listener.

use super::{exit, last_command};
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::call::fork;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;

/// From now on `listener` runs at its event. Calling this again does no harm.
pub(crate) fn listen(sh: &Shell, listener: &'static Listener) {
    listener.turn_on(sh);
    match listener.event {
        Event::Call => frame::mark_needs_setup(),
        Event::AnyFork | Event::InFork => fork::ensure_events_are_sent(),
        // These two come from the hooks that are set when the first builtin is loaded.
        Event::BeforeFork | Event::NewSubshell => {}
        Event::Exit | Event::DropState => {
            exit::register_handler(sh);
            last_command::prevent_exec(sh);
        }
        Event::Unmap => exit::register_handler(sh),
    }
}
