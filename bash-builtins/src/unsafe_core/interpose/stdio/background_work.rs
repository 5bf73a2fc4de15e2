//! The work of `Shell::blocking`, which runs on a thread while bash may run too.
//!
//! After Ctrl-C the work is abandoned and runs on. It must then stop reading and printing,
//! since descriptors 0 to 2 belong to other commands.

use bash_sys::private_libc::HOOKS;
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static IS_ABANDONED: Cell<*const AtomicBool> = const { Cell::new(ptr::null()) };
}

pub(super) fn install_hooks() {
    HOOKS.is_abandoned.set(is_abandoned);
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
