//! Work that runs on a thread while bash may run too: that of `Shell::blocking`.
//!
//! It may hold the lock of the standard library's output for as long as it likes, and
//! once it is abandoned, descriptors 1 and 2 belong to other commands.

use crate::unsafe_core::shell::Shell;
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

static AWAITED: AtomicUsize = AtomicUsize::new(0);
static MAY_HOLD_STDOUT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// It has no destructor, and so does not keep the library mapped.
    static IS_ABANDONED: Cell<*const AtomicBool> = const { Cell::new(ptr::null()) };
}

/// Lives as long as the shell's thread waits for the work.
pub(crate) struct Awaited(u32);

impl Awaited {
    pub(crate) fn new(_: &Shell) -> Awaited {
        AWAITED.fetch_add(1, Relaxed);
        Awaited(bash_sys::fork::generation())
    }
}

impl Drop for Awaited {
    fn drop(&mut self) {
        AWAITED.fetch_sub((self.0 == bash_sys::fork::generation()).into(), Relaxed);
    }
}

pub(crate) fn is_awaited() -> bool {
    AWAITED.load(Relaxed) > 0
}

#[inline]
pub(crate) fn may_hold_stdout() -> bool {
    AWAITED.load(Relaxed) | MAY_HOLD_STDOUT.load(Relaxed) > 0
}

/// Runs `work`, which must not unwind. It cannot print once the flag is set.
pub(crate) fn run(is_abandoned: &AtomicBool, work: impl FnOnce()) {
    IS_ABANDONED.set(is_abandoned);
    work();
    IS_ABANDONED.set(ptr::null());
}

pub(crate) extern "C" fn is_abandoned() -> bool {
    // SAFETY: it is null, or borrowed by `run` further up this stack.
    unsafe { IS_ABANDONED.get().as_ref() }.is_some_and(|flag| flag.load(Relaxed))
}

/// Keeps the shell's thread off the lock, which has no `try_lock`, until the function
/// that this gives has run on another and has got it.
pub(crate) fn avoid_stdout(_: &Shell) -> impl FnOnce() + Send + 'static {
    MAY_HOLD_STDOUT.fetch_add(1, Relaxed);
    || {
        drop(std::io::stdout().lock());
        MAY_HOLD_STDOUT.fetch_sub(1, Relaxed);
    }
}

pub(crate) fn forked(_: &Shell) {
    AWAITED.store(0, Relaxed);
}
