//! What the signal handlers have noted, and bash has not yet acted on.

use crate::fault::Fault;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Set by the handler in `sigint`. That cannot set bash's `terminating_signal` instead,
/// because bash's handler of SIGCHLD would see that flag, and die at once.
pub(super) static SIGINT_DEFERRED: AtomicBool = AtomicBool::new(false);

static INTERRUPT_COUNT: AtomicUsize = AtomicUsize::new(0);

/// Whether a signal has come that the shell is going to die of.
#[inline]
pub(crate) fn is_terminating(_: &Shell) -> bool {
    // SAFETY: a flag of bash. The read is volatile because a handler sets it.
    SIGINT_DEFERRED.load(Relaxed) || unsafe { bash_sys::terminating_signal().read_volatile() != 0 }
}

/// Whether an interrupt is waiting for bash: Ctrl-C, trapped or not, or a fatal signal.
#[inline]
pub(crate) fn is_interrupt_pending(_: &Shell) -> bool {
    is_interrupt_pending_on_any_thread()
}

/// [`is_interrupt_pending`], for any thread of a shell.
#[inline]
pub(crate) fn is_interrupt_pending_on_any_thread() -> bool {
    // SAFETY: these are aligned flags of bash, which its handlers write whole.
    let is_set = |flag: *mut c_int| unsafe { flag.read_volatile() != 0 };
    SIGINT_DEFERRED.load(Relaxed)
        || is_set(bash_sys::terminating_signal())
        || is_set(bash_sys::interrupt_state())
        || is_trap_pending(libc::SIGINT)
}

/// Whether bash has noted the signal, and has not yet run its trap.
#[inline]
pub(super) fn is_trap_pending(signal: c_int) -> bool {
    let flags: *mut c_int = bash_sys::pending_traps().cast();
    // SAFETY: bash has a flag for each signal, which its handlers write whole.
    unsafe { flags.add(signal as usize).read_volatile() != 0 }
}

pub(crate) fn is_trap_due(_: &Shell) -> bool {
    // SAFETY: the function only reads flags of bash.
    unsafe { bash_sys::first_pending_trap() > 0 }
}

pub(crate) fn has_exit_trap(_: &Shell) -> bool {
    // SAFETY: the function only reads a table of bash.
    unsafe { bash_sys::signal_is_trapped(0) != 0 }
}

/// Notes in the frame that the builtin was told to stop, and gives the error for that.
pub(crate) fn note_interrupted(sh: &Shell) -> Fault {
    frame::update(sh, |frame| frame.interrupted = true);
    Fault::Interrupted
}

/// How often control has returned to bash with an interrupt pending. Bash then clears its flags, so a
/// thread that has not read them in time compares this count with an earlier one.
pub(crate) fn interrupt_count() -> usize {
    INTERRUPT_COUNT.load(Relaxed)
}

/// Makes sure that an interrupt during this call is counted, and gives the count so far. Once
/// the library has started a thread, one is counted in every call.
pub(crate) fn start_counting_interrupts(_: &Shell) -> usize {
    frame::mark_needs_restore();
    interrupt_count()
}

pub(crate) fn count_interrupt(sh: &Shell) {
    if is_interrupt_pending(sh) {
        INTERRUPT_COUNT.fetch_add(1, Relaxed);
    }
}
