//! Stops panics before they reach bash.

use crate::status::Status;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{mem, thread};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Panic {
    /// What was in use can no longer be trusted.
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

/// Keeps the panic report quiet about a failed `println!`, for which the entry
/// has a message of its own. Each library has its own hook.
pub(crate) fn start() {
    if thread::panicking() {
        return;
    }
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let quiet: bool =
            crate::unsafe_core::presence::is_visiting() && is_failed_print(info.payload());
        LAST_WAS_FAILED_PRINT.store(quiet, Relaxed);
        if !quiet {
            report(info);
        }
    }));
}

pub(crate) fn stop() {
    if !thread::panicking() {
        let _ = catch(|| drop(panic::take_hook()));
    }
}
