//! Signals. Bash owns them: its handlers mostly set a flag, and it acts on that later.
//! Library code reads those flags, and changes an action or the mask only until bash runs.
//!
//! | File | Job |
//! |---|---|
//! | `pending` | Reads bash's flags: has Ctrl-C or a fatal signal come, is a trap due |
//! | [`sigint`] | Defers a SIGINT that would kill the shell before destructors have run |
//! | [`blocking_calls`] | A `read`, `write` and `open` that cannot miss Ctrl-C |
//! | [`suppressed`] | Keeps SIGPIPE, SIGXFSZ and SIGCHLD that library code causes away from bash |
//! | [`fatal`] | Lets the shell die of a signal once the builtin has returned |
//! | [`mask`] | Blocks signals |
//! | [`for_program`] | The signals that a program from `Shell::spawn` starts with |
//!
//! Traps are run by `call::interrupt`, since that takes the guard. In `bash-sys/c`, `write.c`
//! blocks SIGPIPE around a write, and `start.c` blocks signals in each new thread.

pub(crate) mod blocking_calls;
pub(in crate::unsafe_core) mod fatal;
pub(in crate::unsafe_core) mod for_program;
pub(in crate::unsafe_core) mod mask;
mod pending;
pub(crate) mod sigint;
pub(crate) mod suppressed;

pub(in crate::unsafe_core) use pending::{
    count_interrupt, has_exit_trap, is_terminating, is_trap_due,
};
pub(crate) use pending::{
    interrupt_count, is_interrupt_pending, is_interrupt_pending_on_any_thread, note_interrupted,
    start_counting_interrupts,
};
