//! Lets a long call notice Ctrl-C and run traps. `interpose::signals` has the handlers.

use super::guard;
use crate::fault::Fallible;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals::{self, sigint};
use crate::unsafe_core::shell::Shell;
use std::io;

/// Fails if Ctrl-C or a fatal signal has come. Otherwise it runs the traps that are due.
pub(crate) fn check(sh: &Shell) -> Fallible<()> {
    frame::ensure_usable(sh)?;
    sigint::catch(sh);
    // This is asked first. Otherwise a trapped Ctrl-C that comes between the two
    // questions would be run like any other trap, and the builtin would go on.
    let is_trap_due: bool = signals::is_trap_due(sh);
    if signals::is_interrupt_pending(sh) || frame::current(sh).interrupted {
        // Bash acts on the signal, and runs its trap, once the destructors have run.
        return Err(signals::note_interrupted(sh));
    }
    if is_trap_due && frame::ensure_code_may_run(sh).is_ok() {
        // SAFETY: the closure cannot panic, and owns nothing.
        unsafe { guard::call(sh, || bash_sys::run_pending_traps())? };
        sigint::catch(sh);
    }
    Ok(())
}

/// [`check`], for a loop that is usually short. It makes no system call unless a signal has
/// come, so a SIGINT that bash does not handle still kills the shell at once.
pub(crate) fn check_if_due(sh: &Shell) -> Fallible<()> {
    match frame::is_leaving(sh) || signals::is_interrupt_pending(sh) || signals::is_trap_due(sh) {
        true => check(sh),
        false => Ok(()),
    }
}

/// Repeats a blocking system call until it is done, or [`check`] fails.
///
/// A signal can come between the check and the call, which it then does not interrupt.
/// So `attempt` must have a short time limit, or be one of `signals::blocking_calls`.
pub(crate) fn retry<T>(sh: &Shell, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        check(sh)?;
        match attempt() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
