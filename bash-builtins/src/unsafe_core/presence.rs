//! Whether library code or bash is running, and what is due when that changes.
//!
//! A call that needs nothing pays for two tests of a flag here. `visit` does the rest.

use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::shell::Shell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32};

/// What is due whenever library code takes over from bash.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    /// It runs code of other shared libraries, whose calls cannot be seen.
    OtherLibraries = 1,
    /// It reads `environ`.
    Environment = 2,
    /// It has started threads.
    Threads = 4,
    /// It has not yet run in this process.
    NewProcess = 8,
    /// A function is to run at each call.
    Greeter = 16,
}

static NEEDS: AtomicU8 = AtomicU8::new(0);
static HAS_TRACES: AtomicBool = AtomicBool::new(false);

/// Kept only under [`Need::Threads`], and changed only with the lock held.
static SHELL_IS_VISITING: AtomicBool = AtomicBool::new(false);

impl Need {
    pub(crate) fn set(self) {
        NEEDS.fetch_or(self as u8, Relaxed);
    }

    pub(crate) fn is_set(self) -> bool {
        NEEDS.load(Relaxed) & self as u8 != 0
    }

    pub(crate) fn take(self) -> bool {
        self.is_set() && NEEDS.fetch_and(!(self as u8), Relaxed) != 0
    }

    #[inline]
    pub(crate) fn any() -> bool {
        NEEDS.load(Relaxed) != 0
    }
}

/// Notes that something must be put back before bash runs.
pub(crate) fn leave_trace() {
    HAS_TRACES.store(true, Relaxed);
}

#[inline]
pub(crate) fn has_traces() -> bool {
    HAS_TRACES.load(Relaxed)
}

/// The shell, if this is its thread, and an entry of ours will tidy up after it.
pub(crate) fn visiting_shell() -> Option<&'static Shell> {
    Shell::current().filter(|sh| frame::current(sh).role != Role::Outside)
}

/// Whether bash is waiting for library code. Another thread holds [`locked`] to
/// keep the answer true.
pub(crate) fn is_visiting() -> bool {
    visiting_shell().is_some() || SHELL_IS_VISITING.load(Relaxed)
}

pub(crate) fn show_to_threads(sh: &Shell) {
    if frame::current(sh).role != Role::Outside {
        locked(|| SHELL_IS_VISITING.store(true, Relaxed));
        leave_trace();
    }
}

pub(crate) fn end_visit(_: &Shell) {
    locked(|| SHELL_IS_VISITING.store(false, Relaxed));
    HAS_TRACES.store(false, Relaxed);
}

/// Runs a short `body`, which must not unwind, on one thread at a time. Unlike a
/// `Mutex`, the lock is free in a fork, where its holder is gone.
pub(crate) fn locked<T>(body: impl FnOnce() -> T) -> T {
    static HOLDER: AtomicU32 = AtomicU32::new(0);
    let this_process: u32 = bash_sys::fork::generation() + 1;
    while HOLDER.swap(this_process, Acquire) == this_process {
        std::thread::yield_now();
    }
    let result: T = body();
    HOLDER.store(0, Release);
    result
}
