//! Three things that a library may use, each of which makes work at every call. A library
//! pays for one only from the moment that it is seen to use it.

use crate::unsafe_core::frame;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Code of other shared libraries, whose calls do not pass the private libc.
pub(crate) static OTHER_LIBRARIES: Usage = Usage(AtomicBool::new(false));
/// The variable `environ`.
pub(crate) static ENVIRON: Usage = Usage(AtomicBool::new(false));
/// Threads besides the shell's.
pub(crate) static THREADS: Usage = Usage(AtomicBool::new(false));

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
    OTHER_LIBRARIES.is_used() || ENVIRON.is_used() || THREADS.is_used()
}
