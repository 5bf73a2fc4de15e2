//! Stops panics before they reach bash.

use super::panic_message;
use crate::status::Status;
use crate::unsafe_core::interpose::stdio::failed_print;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::{mem, thread};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Panic {
    /// Any panic but a failed print. The builtin or the state that was in use can no longer be trusted.
    Bug,
    /// `println!` could not write, which is an ordinary failure in a shell.
    FailedPrint,
}

impl Panic {
    pub(crate) fn status(self) -> Status {
        match self {
            Panic::Bug => Status::PANIC,
            Panic::FailedPrint => Status::FAILURE,
        }
    }
}

#[inline]
pub(crate) fn catch<T>(body: impl FnOnce() -> T) -> Result<T, Panic> {
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(dispose)
}

#[cold]
fn dispose(payload: Box<dyn Any + Send>) -> Panic {
    let failed_print: bool = failed_print::take_last_panic();
    if !failed_print {
        panic_message::report_if_resumed(&*payload);
    }
    // The payload's destructor may panic too, with another such payload.
    if let Err(second) = panic::catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        mem::forget(second);
    }
    if failed_print {
        Panic::FailedPrint
    } else {
        Panic::Bug
    }
}

/// Whether a [`Panic::Bug`] is unwinding the stack.
pub(crate) fn bug_is_unwinding() -> bool {
    thread::panicking() && !failed_print::is_last_panic()
}

/// Frees the panic hook, when the last builtin is unloaded.
pub(in crate::unsafe_core) fn remove_hook() {
    if !thread::panicking() {
        let _ = catch(|| drop(panic::take_hook()));
    }
}
