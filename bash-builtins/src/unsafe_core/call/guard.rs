//! The one way out: every call into bash that can jump passes through [`call`].
//!
//! `bash-sys/c/guard.c` catches the `longjmp`. It is kept as a value while the Rust frames
//! return and run their destructors, and `entry::enter` then resumes it.

use super::handover;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::frame::{self, PENDING_JUMP, Role};
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::shell::Shell;
use std::os::fd::RawFd;
use std::ptr;

/// Calls bash, and turns a jump into [`Fault::Jump`].
///
/// # Safety
///
/// `body` must not panic, and must own nothing with a destructor.
#[inline]
pub(crate) unsafe fn call<T: Copy>(sh: &Shell, body: impl FnOnce() -> T + Copy) -> Fallible<T> {
    frame::ensure_usable(sh)?;
    output::flush_all(sh, Traps::Defer);
    // SAFETY: the caller's promise.
    unsafe { call_after_flush(sh, None, body) }
}

/// [`call`], for a caller that has just written the output. Standard output is sent to
/// `stdout` meanwhile.
///
/// # Safety
///
/// As for [`call`].
pub(crate) unsafe fn call_after_flush<T: Copy>(
    sh: &Shell,
    stdout: Option<RawFd>,
    body: impl FnOnce() -> T + Copy,
) -> Fallible<T> {
    frame::ensure_usable(sh)?;
    handover::to_bash_after_flush(sh);
    // Bash would die of the signal inside the call, before any destructor has run.
    if signals::is_terminating(sh) {
        handover::resume_call(sh);
        return Err(signals::note_interrupted(sh));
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
pub(crate) unsafe fn call_even_if_terminating(
    sh: &Shell,
    body: impl FnOnce() + Copy,
) -> Fallible<()> {
    frame::ensure_usable(sh)?;
    handover::to_bash_deferring_sigint(sh);
    // SAFETY: the caller's promise.
    unsafe { catch(sh, None, body) }
}

/// # Safety
///
/// As for [`call`].
unsafe fn catch<T: Copy>(
    sh: &Shell,
    stdout: Option<RawFd>,
    body: impl FnOnce() -> T + Copy,
) -> Fallible<T> {
    let outcome = frame::nest(sh, Role::Outside, ptr::null_mut(), || {
        // SAFETY: the caller's promise. `caught` makes sure that a jump is resumed.
        unsafe { bash_sys::guard::catch(stdout, body) }
    });
    let outcome: Fallible<T> = outcome.map_err(|jump| caught(sh, jump));
    handover::resume_call(sh);
    outcome
}

#[cold]
fn caught(sh: &Shell, jump: bash_sys::guard::Jump) -> Fault {
    if frame::current(sh).role == Role::Outside {
        // SAFETY: the caller is a hand-written `struct builtin`. No `enter` would resume
        // the jump later, and its author expects the jump, as in a builtin in C.
        unsafe { bash_sys::guard::resume(jump) }
    }
    PENDING_JUMP.on(sh).set(Some(jump));
    Fault::Jump
}
