//! The work of `Shell::blocking`, which runs on a thread while bash may run too.
//!
//! The work may hold the lock of the standard library's stdout for as long as it likes, so
//! the shell's thread must not wait for that lock. After Ctrl-C the work is abandoned and
//! runs on. It must then stop printing, since descriptors 1 and 2 belong to other commands.

use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::HOOKS;
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// How many pieces of work the shell's thread is waiting for.
static AWAITED: AtomicUsize = AtomicUsize::new(0);
/// How many abandoned ones may still hold the lock of stdout.
static MAY_HOLD_STDOUT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// This has no destructor, and so does not keep the library mapped.
    static IS_ABANDONED: Cell<*const AtomicBool> = const { Cell::new(ptr::null()) };
}

pub(super) fn install_hooks() {
    HOOKS.is_abandoned.set(is_abandoned);
}

/// Lives as long as the shell's thread waits for the work.
pub(crate) struct Awaited {
    fork_generation: u32,
}

impl Awaited {
    pub(crate) fn new(_: &Shell) -> Awaited {
        AWAITED.fetch_add(1, Relaxed);
        Awaited {
            fork_generation: bash_sys::fork::generation(),
        }
    }
}

impl Drop for Awaited {
    fn drop(&mut self) {
        // A fork has reset the count already.
        if self.fork_generation == bash_sys::fork::generation() {
            AWAITED.fetch_sub(1, Relaxed);
        }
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

extern "C" fn is_abandoned() -> bool {
    // SAFETY: the pointer is null, or is borrowed by `run` further up this stack.
    unsafe { IS_ABANDONED.get().as_ref() }.is_some_and(|flag| flag.load(Relaxed))
}

/// Makes the shell's thread avoid the lock of stdout, which abandoned work may hold. That
/// lock has no `try_lock`. So the caller runs the returned function on a new thread, where
/// it waits until the lock is free, and then lets the shell's thread use it again.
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
