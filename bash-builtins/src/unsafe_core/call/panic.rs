//! Stops panics before they reach bash.

use crate::status::Status;
use crate::unsafe_core::frame;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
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

static LAST_WAS_FAILED_PRINT: AtomicBool = AtomicBool::new(false);

#[inline]
pub(crate) fn catch<T>(body: impl FnOnce() -> T) -> Result<T, Panic> {
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(dispose)
}

#[cold]
fn dispose(payload: Box<dyn Any + Send>) -> Panic {
    let failed_print: bool = is_failed_print(&*payload);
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

fn is_failed_print(payload: &(dyn Any + Send)) -> bool {
    let message: Option<&String> = payload.downcast_ref();
    message.is_some_and(|message| message.starts_with("failed printing to std"))
}

/// Whether a [`Panic::Bug`] is unwinding the stack.
pub(crate) fn bug_is_unwinding() -> bool {
    thread::panicking() && !LAST_WAS_FAILED_PRINT.load(Relaxed)
}

/// Suppresses the panic message of a failed `println!`, because `enter` reports the write
/// error. Each library has its own copy of the standard library, and so its own hook.
pub(in crate::unsafe_core) fn install_hook() {
    if thread::panicking() {
        return;
    }
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let quiet: bool = frame::is_in_call() && is_failed_print(info.payload());
        LAST_WAS_FAILED_PRINT.store(quiet, Relaxed);
        if !quiet {
            report(info);
        }
    }));
}

/// Frees the hook, when the last builtin is unloaded.
pub(in crate::unsafe_core) fn remove_hook() {
    if !thread::panicking() {
        let _ = catch(|| drop(panic::take_hook()));
    }
}
