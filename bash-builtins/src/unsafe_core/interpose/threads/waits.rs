//! Waits for a thread that may never end: in a subshell, which has lost the threads of its
//! parent, and in a shell that is dying of a signal. `bash-sys/c/syscall.c` sees the waits.

use super::tracking::{self, LOST_ANY, LOST_UNOWNED};
use crate::unsafe_core::interpose::signals::fatal;
use crate::unsafe_core::interpose::stdio::message;
use bash_sys::private_libc::HOOKS;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How long a dying shell waits for another thread.
const LIMIT_MICROSECONDS: libc::suseconds_t = 80_000;

static ARE_WAITS_LIMITED: AtomicBool = AtomicBool::new(false);

pub(super) fn install_hooks() {
    HOOKS.waits_for_thread.set(waits_for_thread);
    HOOKS.waited_long.set(waited_long);
    HOOKS.may_be_stuck.set(may_be_stuck);
}

/// Runs the last work of a shell that is dying of a signal. The work may take as long as
/// it needs, but the shell dies if one wait for a thread passes the limit: a runtime's
/// destructor may be waiting for a thread that is blocked for ever.
pub(crate) fn with_limited_waits(work: impl FnOnce()) {
    let outer: bool = ARE_WAITS_LIMITED.swap(true, Relaxed);
    work();
    ARE_WAITS_LIMITED.store(outer, Relaxed);
}

extern "C" fn waits_for_thread(begins: bool) {
    if ARE_WAITS_LIMITED.load(Relaxed) && bash_sys::on_loading_thread() {
        fatal::die_after(if begins { LIMIT_MICROSECONDS } else { 0 });
    }
}

extern "C" fn may_be_stuck() -> bool {
    LOST_ANY.load(Relaxed) && bash_sys::on_loading_thread()
}

/// Warns once, if this subshell has lost threads that no `PerProcess` value starts again.
pub(crate) fn warn_of_lost_threads() {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if LOST_UNOWNED.load(Relaxed) && !HAS_WARNED.swap(true, Relaxed) {
        message::warning(
            b"this subshell may be waiting for threads that did not survive the fork; \
              keep the runtime or the pool in a `PerProcess` value",
        );
    }
}

extern "C" fn waited_long(is_for_thread: bool) {
    let is_endless: bool = is_for_thread && !tracking::may_be_running();
    LOST_UNOWNED.fetch_or(is_endless, Relaxed);
    warn_of_lost_threads();
    if is_endless {
        // SAFETY: `_exit` touches no memory. It is the only way out: no thread is left to
        // end the wait, and a panic cannot unwind through libc.
        unsafe { libc::_exit(1) }
    }
}
