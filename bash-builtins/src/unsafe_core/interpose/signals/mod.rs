//! Signals. Bash owns them: its handlers mostly set a flag, and it acts on that later.
//! Library code reads those flags, and changes an action or the mask only until bash runs.
//!
//! | File | Job |
//! |---|---|
//! | `pending` | Reads bash's flags: has Ctrl-C or a fatal signal come, is a trap due |
//! | [`handlers`] | Keeps the actions that library code sets apart from the shell's |
//! | `handler_context` | Tells the hooks that one of the library's handlers is running |
//! | `action` | A `struct sigaction` |
//! | [`sigint`] | Defers a SIGINT that would kill the shell before destructors have run |
//! | [`blocking_calls`] | A `read`, `write` and `open` that cannot miss Ctrl-C |
//! | [`suppressed`] | Keeps SIGPIPE, SIGXFSZ and SIGCHLD that library code causes away from bash |
//! | [`fatal`] | Lets the shell die of a signal once the builtin has returned |
//! | [`hangup`] | Ends the shell if a picker does not return when its terminal has closed |
//! | [`mask`] | Blocks signals, and restores the mask that library code has changed |
//! | [`for_program`] | The signals that a program from `Shell::spawn` starts with |
//! | `for_service` | Those of a service and of its supervisor |
//!
//! Traps are run by `call::interrupt`, since that takes the guard. In `bash-sys/c`, `write.c`
//! blocks SIGPIPE around a write, `threads.c` blocks signals in each new thread, and
//! `signals.c` sends what such a thread raises to the shell's.

mod action;
pub(crate) mod blocking_calls;
pub(in crate::unsafe_core) mod fatal;
pub(in crate::unsafe_core) mod for_program;
#[cfg(feature = "service")]
pub(in crate::unsafe_core) mod for_service;
mod handler_context;
pub(in crate::unsafe_core) mod handlers;
pub(crate) mod hangup;
pub(in crate::unsafe_core) mod mask;
mod pending;
pub(crate) mod sigint;
pub(crate) mod suppressed;

use crate::unsafe_core::shell::Shell;

pub(in crate::unsafe_core) use handler_context::is_in_handler;
pub(in crate::unsafe_core) use pending::{
    count_interrupt, has_exit_trap, is_terminating, is_trap_due,
};
pub(crate) use pending::{
    interrupt_count, is_interrupt_pending, is_interrupt_pending_on_any_thread, note_interrupted,
    start_counting_interrupts,
};

pub(super) fn install_hooks() {
    handlers::install_hooks();
    mask::install_hooks();
}

/// Gives bash back its actions, and then its mask, so that what is pending reaches bash.
pub(in crate::unsafe_core) fn restore(sh: &Shell) {
    handlers::restore(sh);
    mask::restore(sh);
    suppressed::restore(sh);
}
