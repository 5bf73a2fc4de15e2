//! Things that a library may use, each of which makes work at every call. A library
//! pays for one only from the moment that it is seen to use it.

use crate::unsafe_core::frame;
use bash_sys::private_libc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};

/// Code of other shared libraries, whose calls do not pass the private libc.
pub(crate) static OTHER_LIBRARIES: Usage = Usage(AtomicBool::new(false));
/// The variable `environ`.
pub(crate) static ENVIRON: Usage = Usage(AtomicBool::new(false));
/// Threads besides the shell's.
pub(crate) static THREADS: Usage = Usage(AtomicBool::new(false));

/// Input that the buffer of `std::io::stdin` keeps from one call to the next.
pub(crate) static BUFFERED_STDIN: Usage = Usage(AtomicBool::new(false));
/// A handler for a signal.
pub(crate) static SIGNAL_HANDLERS: Usage = Usage(AtomicBool::new(false));

/// How many threads of the library have started, and not yet returned from their function.
pub(super) static RUNNING_THREADS: AtomicUsize = AtomicUsize::new(0);

/// A flag that is never cleared.
pub(crate) struct Usage(AtomicBool);

impl Usage {
    pub(super) fn note(&self) {
        self.0.store(true, Relaxed);
        frame::mark_needs_setup();
    }

    pub(crate) fn is_used(&self) -> bool {
        self.0.load(Relaxed)
    }
}

pub(crate) fn any() -> bool {
    [
        &OTHER_LIBRARIES,
        &ENVIRON,
        &THREADS,
        &BUFFERED_STDIN,
        &SIGNAL_HANDLERS,
    ]
    .into_iter()
    .any(Usage::is_used)
}

/// Whether any thread that the library has started still runs, if only to drop its thread-locals.
pub(super) fn has_own_threads() -> bool {
    // In this order: a thread counts as ending before it stops counting as running.
    RUNNING_THREADS.load(SeqCst) > 0 || private_libc::threads_are_ending()
}

/// Whether there may be a thread besides the shell's. Other libraries start theirs uncounted.
pub(crate) fn may_have_threads() -> bool {
    OTHER_LIBRARIES.is_used() || (THREADS.is_used() && has_own_threads())
}
