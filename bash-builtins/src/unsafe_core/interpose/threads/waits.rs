//! Waits for a thread that may never end: in a subshell, which has lost the threads of its
//! parent, and in a shell that is dying of a signal. `bash-sys/c/futex.c` sees the waits.

use super::tracking::{LOST_ANY, LOST_UNOWNED};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::in_use::{self, RUNNING_THREADS};
use crate::unsafe_core::interpose::signals::fatal;
use crate::unsafe_core::interpose::stdio::{background_work, message};
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::{self, HOOKS};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32};

/// How long a dying shell waits for another thread.
const LIMIT_MICROSECONDS: libc::suseconds_t = 80_000;

static ARE_WAITS_LIMITED: AtomicBool = AtomicBool::new(false);

pub(super) fn install_hooks() {
    HOOKS.waits_for_thread.set(waits_for_thread);
    HOOKS.watches_wait.set(watches_wait);
    HOOKS.lost_thread_is_awaited.set(warn_of_lost_threads);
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

/// Warns once, if this subshell has lost threads that no `PerProcess` value starts again.
pub(crate) extern "C" fn warn_of_lost_threads() {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if LOST_UNOWNED.load(Relaxed) && !HAS_WARNED.swap(true, Relaxed) {
        message::warning(
            b"this subshell may be waiting for threads that did not survive the fork; \
              keep the runtime or the pool in a `PerProcess` value",
        );
    }
}

/// Whether no more than `count` threads run besides the shell's.
fn at_most_threads(count: usize) -> bool {
    RUNNING_THREADS.load(SeqCst) <= count
        && !private_libc::threads_are_ending()
        && !in_use::OTHER_LIBRARIES.is_used()
}

/// Says so if nobody in this subshell can end the wait, and ends the subshell if the wait
/// would last for ever.
///
/// The threads are counted first, and the word is read afterwards. A thread that has ended
/// the wait and then itself has changed the word by then.
extern "C" fn watches_wait(word: &AtomicU32, expected: u32, has_limit: bool) -> bool {
    if !LOST_ANY.load(Relaxed) || ARE_WAITS_LIMITED.load(Relaxed) || frame::is_librarys_fork() {
        return false;
    }
    let is_stuck_beside =
        |threads: usize| at_most_threads(threads) && word.load(SeqCst) == expected;
    if Shell::current().is_none() {
        // The shell's thread only waits for this one. Apart from that, it takes a lock for a
        // moment, and a wait for a lock has no limit.
        if has_limit && background_work::is_this_thread() && is_stuck_beside(1) {
            warn_of_lost_threads();
        }
        return false;
    }
    // A signal handler of the library could end any wait.
    if !has_limit && !in_use::SIGNAL_HANDLERS.is_used() && is_stuck_beside(0) {
        LOST_UNOWNED.store(true, Relaxed);
        warn_of_lost_threads();
        // SAFETY: the private `exit` ends the subshell as its own `exit` would. It is the only
        // way out, since a panic cannot unwind through libc.
        unsafe { libc::exit(1) }
    }
    if is_stuck_beside(0) {
        warn_of_lost_threads();
    }
    !has_limit
}
