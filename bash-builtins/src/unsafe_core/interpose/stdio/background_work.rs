//! The work of `Shell::blocking`, which runs on a thread while bash may run too.
//!
//! After Ctrl-C the work is abandoned and runs on. It must then stop reading and printing,
//! since descriptors 0 to 2 belong to other commands.

use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::HOOKS;
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// How many pieces of work the shell's thread is waiting for.
static AWAITED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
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

/// Runs `work`, which must not unwind. It cannot print once the flag is set.
pub(crate) fn run(is_abandoned: &AtomicBool, work: impl FnOnce()) {
    IS_ABANDONED.set(is_abandoned);
    work();
    IS_ABANDONED.set(ptr::null());
}

/// Whether this thread runs such work.
pub(crate) fn is_this_thread() -> bool {
    !IS_ABANDONED.get().is_null()
}

pub(crate) extern "C" fn is_abandoned() -> bool {
    // SAFETY: the pointer is null, or is borrowed by `run` further up this stack.
    unsafe { IS_ABANDONED.get().as_ref() }.is_some_and(|flag| flag.load(Relaxed))
}

pub(crate) fn forked(_: &Shell) {
    AWAITED.store(0, Relaxed);
}
