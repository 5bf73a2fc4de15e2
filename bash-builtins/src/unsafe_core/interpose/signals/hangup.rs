//! Ends a shell whose terminal has closed under a picker that does not notice.
//!
//! Bash's handler of SIGHUP only sets a flag, and waits for the library to return.
//! Crossterm never does: it reads the closed terminal in an endless loop, with system calls
//! that no hook sees. A program would be dead at once. The library first gets
//! [`GRACE_SECONDS`] to return, so that code which does notice runs its destructors.

use super::action::Action;
use super::pending::is_trap_pending;
use crate::unsafe_core::spin_lock::Locked;
use std::ffi::{c_int, c_uint};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

const GRACE_SECONDS: c_uint = 1;
/// How long bash then has to save its history and to run its traps.
const EXIT_SECONDS: c_uint = 10;

/// The shell's action for SIGALRM and the seconds left on its alarm, while ours is set.
/// It is only reached with all signals blocked.
static REPLACED: Locked<Option<(Action, c_uint)>> = Locked::new(None);

/// The terminal's descriptor while it is lent, and otherwise -1.
pub(crate) static LENT_TERMINAL: AtomicI32 = AtomicI32::new(-1);

/// Whether bash has noted a SIGHUP, and has not yet died of it or run its trap.
pub(super) fn is_pending() -> bool {
    is_fatal() || is_trap_pending(libc::SIGHUP)
}

/// Whether bash has noted a SIGHUP that it is going to die of.
fn is_fatal() -> bool {
    // SAFETY: a flag of bash, which its handlers write whole.
    unsafe { bash_sys::terminating_signal().read_volatile() == libc::SIGHUP }
}

/// Starts the grace period, unless it is running. All signals must be blocked.
pub(super) fn start_grace_period() {
    REPLACED.with(|replaced| {
        if replaced.is_none()
            && let Some(shells) = Action::current(libc::SIGALRM)
        {
            // SAFETY: `cancel_grace_period` takes the handler away before bash runs.
            unsafe {
                Action::of_handler(on_alarm, libc::SA_NODEFER | libc::SA_RESTART)
                    .install(libc::SIGALRM);
                *replaced = Some((shells, libc::alarm(GRACE_SECONDS)));
            }
        }
    });
}

/// The library has returned in time. All signals must be blocked.
pub(super) fn cancel_grace_period() {
    if let Some((shells, seconds)) = REPLACED.with(Option::take) {
        // SAFETY: both are the shell's own.
        unsafe {
            libc::alarm(seconds);
            shells.install(libc::SIGALRM);
        }
    }
}

extern "C" fn on_alarm(_: c_int) {
    // SAFETY: this reads variables of bash. Bash itself calls `termsig_handler` from a
    // signal handler when a fatal signal comes twice, and that runs the EXIT trap. It does
    // not return, once the unwind list is empty: see `loader::exit`. If a trap hangs on a
    // lock that the interrupted code holds, the alarm ends the process.
    unsafe {
        let is_fatal: bool = is_fatal();
        // With a trap, `kill -HUP` is a signal like any other as long as the terminal is open.
        let is_closed = |terminal: c_int| terminal >= 0 && libc::tcgetpgrp(terminal) < 0;
        if is_fatal
            || is_closed(LENT_TERMINAL.load(SeqCst))
            || (is_pending() && is_closed(*bash_sys::shell_tty()))
        {
            Action::default().install(libc::SIGALRM);
            libc::alarm(EXIT_SECONDS);
            bash_sys::clear_unwind_protect_list(0);
            if !is_fatal {
                // The trap's `exit` is dropped, since the shell ends here in any case.
                let _ = bash_sys::guard::catch(None, || bash_sys::run_pending_traps());
            }
            bash_sys::termsig_handler(libc::SIGHUP);
        }
    }
}
