//! Reports panics as the shell's messages, and stops them before they reach bash.

use crate::status::Status;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::stdio::{failed_print, message};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, Location};
use std::{env, mem, thread};

/// Whether our hook has reported the panic that is unwinding. It has not if the library has
/// set another hook, or if the panic comes from another thread.
static IS_REPORTED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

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
    if let Some(sh) = frame::shell_in_call()
        && !IS_REPORTED.on(sh).take()
        && !failed_print
    {
        report(&*payload, None);
    }
    // The payload's destructor may panic too, with another such payload.
    if let Err(second) = panic::catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        mem::forget(second);
        Shell::current().map(|sh| IS_REPORTED.on(sh).take());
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

/// Comes before any user code, so that a hook which that sets is in front of ours.
pub(in crate::unsafe_core) fn install_hook() {
    if thread::panicking() {
        return;
    }
    let default = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let Some(sh) = frame::shell_in_call().filter(|_| !signals::is_in_handler()) else {
            return default(info);
        };
        report(info.payload(), info.location());
        IS_REPORTED.on(sh).set(true);
        if env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            default(info);
        }
    }));
}

/// The shell's prefix has the builtin's name, and the script's line.
fn report(payload: &(dyn Any + Send), location: Option<&Location<'_>>) {
    let text: Option<&str> = (payload.downcast_ref::<&str>().copied())
        .or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    let place: String = location.map_or(String::new(), |location| format!(" at {location}"));
    let text: String = text.map_or(String::new(), |text| format!(": {text}"));
    message::error(format!("panicked{place}{text}").as_bytes());
}

/// Frees the panic hook, when the last builtin is unloaded.
pub(in crate::unsafe_core) fn remove_hook() {
    if !thread::panicking() {
        let _ = catch(|| drop(panic::take_hook()));
    }
}
