//! Lets the shell die of a fatal signal that has come during a call.

use super::action::Action;
use super::pending::{SIGINT_DEFERRED, has_exit_trap};
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::sync::atomic::Ordering::Relaxed;
use std::{mem, ptr};

/// Lets bash die of a SIGINT that was deferred.
#[cold]
pub(crate) fn pass_sigint_to_bash(_: &Shell) {
    if SIGINT_DEFERRED.swap(false, Relaxed) {
        // SAFETY: a store to the flag that bash's own handler sets.
        unsafe { bash_sys::terminating_signal().write_volatile(libc::SIGINT) }
    }
}

/// Dies of the pending signal now. If bash went on until it next checks for one, its handler of
/// SIGCHLD could find the signal first, and crash by freeing memory in the middle of `malloc`.
///
/// With an EXIT trap, bash does go on, so that the trap runs without the builtin's redirections.
/// But not if it might exit normally first, as in a subshell that has no further command, and
/// before 5.2 under `set -e`. The parent would then take the signal as handled, and the trap
/// would be cut short.
///
/// # Safety
///
/// Bash has called a builtin, and no frame between has a destructor.
#[cold]
pub(crate) unsafe fn die_unless_exit_trap_waits(sh: &Shell) {
    // SAFETY: the caller's promise. Bash's `read` ends in the same way.
    unsafe {
        let signal: c_int = bash_sys::terminating_signal().read_volatile();
        let is_subshell: bool = *bash_sys::subshell_environment() != 0;
        let exits_first: bool = bash_sys::compat::errexit_precedes_fatal_signals()
            && bash_sys::minus_o_option_value(c"errexit".as_ptr()) == 1;
        if signal != 0 && (!has_exit_trap(sh) || is_subshell || exits_first) {
            bash_sys::termsig_handler(signal);
        }
    }
}

/// Starts a timer that kills the process with the pending fatal signal, whatever is
/// running by then. Zero stops the timer.
pub(crate) fn die_after(microseconds: i32) {
    extern "C" fn die(_: c_int) {
        // SAFETY: this reads a flag of bash, and makes two async-signal-safe calls.
        unsafe {
            let signal: c_int = match bash_sys::terminating_signal().read_volatile() {
                0 => libc::SIGINT,
                noted_by_bash => noted_by_bash,
            };
            Action::default().install(signal);
            libc::raise(signal);
        }
    }

    // SAFETY: zeros are a timer that is off. The process ends before the library can
    // be unmapped.
    unsafe {
        let mut timer: libc::itimerval = mem::zeroed();
        timer.it_value.tv_usec = microseconds as _;
        Action::of_handler(die, libc::SA_RESTART).install(libc::SIGALRM);
        libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut());
    }
}
