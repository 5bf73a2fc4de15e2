//! Limits the waits for a thread in a shell that is dying of a signal.

use crate::unsafe_core::interpose::signals::fatal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How long a dying shell waits for another thread.
const LIMIT_MICROSECONDS: i32 = 80_000;

static ARE_WAITS_LIMITED: AtomicBool = AtomicBool::new(false);

/// Runs the last work of a shell that is dying of a signal. The work may take as long as
/// it needs, but the shell dies if one wait for a thread passes the limit: a runtime's
/// destructor may be waiting for a thread that is blocked for ever.
pub(crate) fn with_limited_waits(work: impl FnOnce()) {
    let outer: bool = ARE_WAITS_LIMITED.swap(true, Relaxed);
    work();
    ARE_WAITS_LIMITED.store(outer, Relaxed);
}

pub(super) fn are_limited() -> bool {
    ARE_WAITS_LIMITED.load(Relaxed)
}

pub(super) fn waits_for_thread(begins: bool) {
    if ARE_WAITS_LIMITED.load(Relaxed) && bash_sys::on_loading_thread() {
        fatal::die_after(if begins { LIMIT_MICROSECONDS } else { 0 });
    }
}
