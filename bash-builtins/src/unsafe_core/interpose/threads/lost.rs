//! Tells a subshell that it waits for a thread that has not survived the fork.
//!
//! No clock decides that. A wait is reported if no thread of this process could end it, or if
//! it follows an attempt to wake a lost thread. `bash-sys/c/futex.c` sees both.

use super::tracking::{LOST_ANY, LOST_UNOWNED};
use super::waits;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::in_use::{self, RUNNING_THREADS};
use crate::unsafe_core::interpose::stdio::{background_work, message};
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::spin_lock::Locked;
use bash_sys::private_libc::{self, HOOKS};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32};

/// A wait that lasts while the word has this value.
#[derive(Clone, Copy)]
struct Wait(&'static AtomicU32, u32);

/// The wait without a limit in which the shell's thread or the work of `Shell::blocking` is.
static ENDLESS: Locked<Option<Wait>> = Locked::new(None);

pub(super) fn install_hooks() {
    HOOKS.waits_for_thread.set(waits_for_thread);
    HOOKS.watches_wait.set(watches_wait);
    HOOKS.lost_thread_is_awaited.set(warn_of_lost_threads);
}

/// Warns once, if this subshell has lost threads that no `PerProcess` value starts again.
pub(crate) extern "C" fn warn_of_lost_threads() {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if LOST_UNOWNED.load(Relaxed) && !HAS_WARNED.swap(true, Relaxed) {
        message::warning(
            b"this subshell may be waiting for threads that did not survive the fork; \
              keep the runtime or the pool in a service, or in a `PerProcess` value",
        );
    }
}

fn is_watching() -> bool {
    LOST_ANY.load(Relaxed) && !waits::are_limited() && !frame::is_librarys_fork()
}

impl Wait {
    /// Whether it goes on, while no more than `threads` run besides the shell's.
    ///
    /// The threads are counted first, and the word is read afterwards. A thread that has
    /// ended the wait and then itself has changed the word by then.
    fn goes_on_beside(self, threads: usize) -> bool {
        RUNNING_THREADS.load(SeqCst) <= threads
            && !private_libc::threads_are_ending()
            && !in_use::OTHER_LIBRARIES.is_used()
            && self.0.load(SeqCst) == self.1
    }
}

/// # Safety
///
/// `word` is valid until this returns, and without a limit until `waits_for_thread(false)`.
unsafe extern "C" fn watches_wait(word: *const AtomicU32, expected: u32, has_limit: bool) -> bool {
    let is_shell: bool = Shell::current().is_some();
    if !is_watching() || !(is_shell || background_work::is_this_thread()) {
        return false;
    }
    // SAFETY: the caller's promise. That call takes it out of `ENDLESS` again.
    let wait: Wait = Wait(unsafe { &*word }, expected);
    if has_limit {
        // The work of `blocking` is itself a thread, for which the shell's only waits.
        if wait.goes_on_beside(if is_shell { 0 } else { 1 }) {
            warn_of_lost_threads();
        }
        return false;
    }
    if is_shell && wait.goes_on_beside(0) {
        end_subshell();
    }
    ENDLESS.with(|endless| *endless = Some(wait));
    is_shell
}

extern "C" fn waits_for_thread(begins: bool) {
    waits::waits_for_thread(begins);
    if !begins && LOST_ANY.load(Relaxed) {
        ENDLESS.with(Option::take);
    }
}

/// The shell's thread is alone, and waits without a limit.
fn end_subshell() {
    // A signal handler of the library could still end the wait.
    if in_use::SIGNAL_HANDLERS.is_used() {
        return warn_of_lost_threads();
    }
    LOST_UNOWNED.store(true, Relaxed);
    warn_of_lost_threads();
    ENDLESS.with(Option::take);
    // SAFETY: the private `exit` ends the subshell as its own `exit` would. It is the only
    // way out, since a panic cannot unwind through libc.
    unsafe { libc::exit(1) }
}

/// For a thread that holds no lock, and only serves signals while another does the work.
/// It warns if those two are alone, and the other waits without a limit.
pub(crate) fn check_other_thread() {
    let is_stuck = |endless: &mut Option<Wait>| endless.is_some_and(|wait| wait.goes_on_beside(1));
    if is_watching() && ENDLESS.with(is_stuck) {
        warn_of_lost_threads();
    }
}

/// This process is a new fork, in which no wait is going on.
pub(super) fn forked() {
    ENDLESS.with(Option::take);
}
