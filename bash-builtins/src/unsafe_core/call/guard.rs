//! The one way out: every call into bash that can jump passes through [`call`].

use super::handover;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::frame::{self, PENDING, Role};
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::stdio::{output, read_ahead};
use crate::unsafe_core::shell::Shell;
use std::os::fd::RawFd;
use std::ptr;

/// Leaves no output and no input in a buffer.
#[inline]
pub(crate) fn settle_streams(sh: &Shell) {
    output::flush_all(sh);
    read_ahead::give_back(sh);
}

/// Leaves output, input and signals as bash expects to find them.
#[inline]
pub(crate) fn settle(sh: &Shell) {
    settle_streams(sh);
    handover::end(sh);
    signals::release_sigint(sh);
}

/// Calls bash, and turns a jump into [`Fault::Jump`].
///
/// # Safety
///
/// `body` must not panic, and must own nothing with a destructor.
#[inline]
pub(crate) unsafe fn call<T: Copy>(sh: &Shell, body: impl FnOnce() -> T + Copy) -> Fallible<T> {
    // SAFETY: the caller's promise.
    unsafe { call_with_stdout(sh, None, body) }
}

/// [`call`], with standard output sent to `stdout` meanwhile.
///
/// # Safety
///
/// As for [`call`].
pub(crate) unsafe fn call_with_stdout<T: Copy>(
    sh: &Shell,
    stdout: Option<RawFd>,
    body: impl FnOnce() -> T + Copy,
) -> Fallible<T> {
    frame::ensure_usable(sh)?;
    settle(sh);
    // Bash would die in the call, before any destructor.
    if signals::is_terminating(sh) {
        handover::resume(sh);
        return Err(signals::interrupted(sh));
    }
    // SAFETY: the caller's promise.
    unsafe { catch(sh, stdout, body) }
}

/// [`call`] for a short step that completes a change, and so must run even if the
/// shell is about to die of a signal: its EXIT trap still uses the result.
///
/// # Safety
///
/// As for [`call`].
pub(crate) unsafe fn complete(sh: &Shell, body: impl FnOnce() + Copy) -> Fallible<()> {
    frame::ensure_usable(sh)?;
    settle_streams(sh);
    handover::end(sh);
    // SAFETY: the caller's promise.
    unsafe { catch(sh, None, body) }
}

unsafe fn catch<T: Copy>(
    sh: &Shell,
    stdout: Option<RawFd>,
    body: impl FnOnce() -> T + Copy,
) -> Fallible<T> {
    let outcome = frame::nest(sh, Role::Outside, ptr::null_mut(), || {
        // SAFETY: the caller's promise; `caught` sees to it that a jump resumes.
        unsafe { bash_sys::guard::catch(stdout, body) }
    });
    let outcome: Fallible<T> = outcome.map_err(|jump| caught(sh, jump));
    handover::resume(sh);
    outcome
}

#[cold]
fn caught(sh: &Shell, jump: bash_sys::guard::Jump) -> Fault {
    if frame::current(sh).role == Role::Outside {
        // SAFETY: the caller is a hand-written `struct builtin`. No entry would
        // resume the jump later, and its author expects what C code gets.
        unsafe { bash_sys::guard::resume(jump) }
    }
    PENDING.on(sh).set(Some(jump));
    Fault::Jump
}

/// Fails if the user or the system wants the builtin to stop. Otherwise it runs
/// the traps that are due.
pub(crate) fn check_signals(sh: &Shell) -> Fallible<()> {
    frame::ensure_usable(sh)?;
    signals::catch_sigint(sh);
    // First, or a Ctrl-C that comes between the two looks would pass for any other trap.
    let is_trap_due: bool = signals::is_trap_due(sh);
    if signals::stop_requested(sh) || frame::current(sh).interrupted {
        // Bash acts on it, a trap included, once the destructors have run.
        return Err(signals::interrupted(sh));
    }
    if is_trap_due && frame::ensure_code_may_run(sh).is_ok() {
        // SAFETY: it is guarded, and owns nothing.
        unsafe { call(sh, || bash_sys::run_pending_traps())? };
        signals::catch_sigint(sh);
    }
    Ok(())
}

/// Repeats a blocking system call until it is done, or the builtin must stop. A signal
/// may come just before the call, which must therefore be short, or one of `waits`.
pub(crate) fn interruptible<T>(
    sh: &Shell,
    mut attempt: impl FnMut() -> std::io::Result<T>,
) -> std::io::Result<T> {
    loop {
        check_signals(sh)?;
        match attempt() {
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
