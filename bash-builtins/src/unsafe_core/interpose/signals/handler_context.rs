//! Tells the hooks of the private libc that a signal handler of the library is their caller.
//!
//! Such a handler may have interrupted the SDK anywhere. So a hook then does nothing that
//! touches a buffer, takes a lock or allocates.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// This is only about the shell's thread. The library's other threads block the signals.
static IS_IN_HANDLER: AtomicBool = AtomicBool::new(false);

pub(crate) fn is_in_handler() -> bool {
    IS_IN_HANDLER.load(SeqCst) && bash_sys::on_loading_thread()
}

pub(super) fn as_handler(handler: impl FnOnce()) {
    if !bash_sys::on_loading_thread() {
        return handler();
    }
    let outer: bool = IS_IN_HANDLER.swap(true, SeqCst);
    handler();
    IS_IN_HANDLER.store(outer, SeqCst);
}

/// A handler that has left by `siglongjmp` has not cleared the flag.
pub(super) fn reset() {
    IS_IN_HANDLER.store(false, SeqCst);
}
