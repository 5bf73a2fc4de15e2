//! The threads that the library has started, and what a fork does to them.

use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals::quiet_signals;
use crate::unsafe_core::interpose::stdio::{message, output};
use crate::unsafe_core::interpose::{environment, signals};
use crate::unsafe_core::presence::{self, Need};
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Who answers for a thread.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    /// Nobody: a subshell will miss it.
    Nobody = 1,
    /// A value that each process builds for itself.
    Process = 2,
    /// The SDK, which joins it.
    Sdk = 3,
    /// The same, in a call that uses a per-process value.
    SdkForProcess = 4,
}

static RUNNING: AtomicUsize = AtomicUsize::new(0);
static UNOWNED: AtomicUsize = AtomicUsize::new(0);
/// Whether a thread may run the library's code, if only to end, after any unload.
static MAY_LINGER: AtomicBool = AtomicBool::new(false);
/// Whether a fork has left any threads behind.
static WERE_LEFT: AtomicBool = AtomicBool::new(false);
/// Whether unowned ones were among them.
static ARE_MISSED: AtomicBool = AtomicBool::new(false);

static IS_SDK_STARTING: AtomicBool = AtomicBool::new(false);
static IS_IMPATIENT: AtomicBool = AtomicBool::new(false);

/// Lets a per-process value answer for the threads that this call starts from now on.
pub(crate) fn claim(sh: &Shell) {
    frame::update(sh, |frame| frame.owns_threads = true);
}

/// Runs `start`, whose threads the SDK will join.
pub(crate) fn starting_own<T>(_: &Shell, start: impl FnOnce() -> T) -> T {
    IS_SDK_STARTING.store(true, Relaxed);
    let result: T = start();
    IS_SDK_STARTING.store(false, Relaxed);
    result
}

pub(crate) fn is_alone() -> bool {
    RUNNING.load(Relaxed) == 0 && !Need::OtherLibraries.is_set()
}

/// Notes that a thread of the SDK will not be joined.
pub(crate) fn abandon() {
    MAY_LINGER.store(true, Relaxed);
}

pub(crate) fn may_linger() -> bool {
    MAY_LINGER.load(Relaxed) || RUNNING.load(Relaxed) > 0
}

pub(crate) extern "C" fn before_thread(kind_of_parent: c_int) -> c_int {
    let owner: Owner = match Shell::current() {
        Some(sh) => match (
            IS_SDK_STARTING.load(Relaxed),
            frame::current(sh).owns_threads,
        ) {
            (true, true) => Owner::SdkForProcess,
            (true, false) => Owner::Sdk,
            (false, true) => Owner::Process,
            (false, false) => Owner::Nobody,
        },
        None if [Owner::Process, Owner::SdkForProcess]
            .map(|owner| owner as c_int)
            .contains(&kind_of_parent) =>
        {
            Owner::Process
        }
        _ => Owner::Nobody,
    };
    // Unowned ones have always been let through there, and programs rely on that.
    if owner != Owner::Nobody && bash_sys::compat::has_own_malloc() {
        message::error(
            b"cannot start a thread: the malloc of this bash is not thread-safe; \
              use a bash that is built --without-bash-malloc",
        );
        return -1;
    }
    RUNNING.fetch_add(1, Relaxed);
    UNOWNED.fetch_add((owner == Owner::Nobody).into(), Relaxed);
    MAY_LINGER.fetch_or(matches!(owner, Owner::Nobody | Owner::Process), Relaxed);
    Need::Threads.set();
    if let Some(sh) = Shell::current() {
        // It may print. A failure is noted in the frame.
        let _ = output::drain(sh);
        environment::update(sh);
        quiet_signals::hold_sigchld(sh);
        presence::show_to_threads(sh);
    }
    owner as c_int
}

pub(crate) extern "C" fn after_thread(kind: c_int) {
    UNOWNED.fetch_sub((kind == Owner::Nobody as c_int).into(), Relaxed);
    RUNNING.fetch_sub(1, Relaxed);
}

pub(crate) fn forked(_: &Shell) {
    WERE_LEFT.fetch_or(RUNNING.swap(0, Relaxed) > 0, Relaxed);
    ARE_MISSED.fetch_or(UNOWNED.swap(0, Relaxed) > 0, Relaxed);
}

/// Runs the last work of a shell that is dying of a signal. That takes as long as it
/// needs, but a runtime's destructor may wait for a thread that is blocked for ever.
pub(crate) fn impatiently(work: impl FnOnce()) {
    let outer: bool = IS_IMPATIENT.swap(true, Relaxed);
    work();
    IS_IMPATIENT.store(outer, Relaxed);
}

pub(crate) extern "C" fn waits_for_thread(begins: bool) {
    const PATIENCE_MICROSECONDS: libc::suseconds_t = 80_000;
    if IS_IMPATIENT.load(Relaxed) && bash_sys::on_loading_thread() {
        signals::die_after(if begins { PATIENCE_MICROSECONDS } else { 0 });
    }
}

pub(crate) extern "C" fn may_be_stuck() -> bool {
    WERE_LEFT.load(Relaxed) && bash_sys::on_loading_thread()
}

/// A wait for another thread has lasted a second.
pub(crate) fn warn_if_missed() {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if ARE_MISSED.load(Relaxed) && !HAS_WARNED.swap(true, Relaxed) {
        message::warning(
            b"this subshell may be waiting for threads that did not survive the fork; \
              keep the runtime or the pool in a `PerProcess` value",
        );
    }
}

pub(crate) extern "C" fn waited_long(is_for_thread: bool) {
    let is_endless: bool = is_for_thread && is_alone();
    ARE_MISSED.fetch_or(is_endless, Relaxed);
    warn_if_missed();
    if is_endless {
        // SAFETY: it touches no memory. Nothing can end the wait, nor unwind out of it.
        unsafe { libc::_exit(1) }
    }
}
