//! The one way in: every call from bash passes through [`enter`].

use super::events::{self, Event};
use super::{handover, panic};
use crate::error::{Error, describe_errno};
use crate::status::Status;
use crate::unsafe_core::frame::{self, DEPTH, Frame, PENDING_JUMP, Role};
use crate::unsafe_core::interpose::signals::{self, fatal};
use crate::unsafe_core::interpose::stdio::{Traps, message, output};
use crate::unsafe_core::interpose::threads;
use crate::unsafe_core::shell::Shell;
use bash_sys::builtin;
use std::ffi::c_int;
use std::ptr;

/// Runs `body` for bash, and gives the status for it.
///
/// It catches panics, flushes output and resumes a pending jump. `None` means that
/// `body` could not run. Either a jump is pending, or this is not the shell's thread:
/// libc's `getenv` can reach the getter of a dynamic variable from any thread.
///
/// # Safety
///
/// Bash must be the caller, with no destructor in any frame between, because
/// this may jump instead of returning. `entry` is null or `'static`.
pub(in crate::unsafe_core) unsafe fn enter(
    role: Role,
    entry: *mut builtin,
    body: &mut dyn FnMut(&Shell) -> c_int,
) -> Option<c_int> {
    let sh: &Shell = Shell::current()?;
    frame::ensure_usable(sh).ok()?;

    let status: c_int = run_in_frame(sh, role, entry, body);
    if signals::is_terminating(sh) {
        // SAFETY: the caller's promise, and the call's own frames are gone.
        unsafe { prepare_to_die(sh, role) }
    }
    resume_outer_call(sh);

    if let Some(jump) = PENDING_JUMP.on(sh).take() {
        // SAFETY: the jump was caught within this call, whose frames are now gone.
        unsafe { bash_sys::guard::resume(jump) }
    }
    Some(status)
}

#[inline(always)]
fn run_in_frame(
    sh: &Shell,
    role: Role,
    entry: *mut builtin,
    body: &mut dyn FnMut(&Shell) -> c_int,
) -> c_int {
    DEPTH.on(sh).update(|depth| depth + 1);
    let status: c_int = frame::nest(sh, role, entry, || {
        let call = || {
            handover::begin_call(sh, role);
            body(sh)
        };
        let status: c_int = panic::catch(call).unwrap_or_else(|panic| panic.status().into());
        handover::to_bash(sh, Traps::Run);
        let frame: Frame = frame::current(sh);
        if frame.interrupted || frame.write_error != 0 {
            return status_after_failure(sh, frame, status);
        }
        status
    });
    DEPTH.on(sh).update(|depth| depth - 1);
    status
}

#[inline(always)]
fn resume_outer_call(sh: &Shell) {
    // Library code can reach a getter with no guard between, as through `getenv`.
    if frame::current(sh).role != Role::Outside {
        handover::resume_call(sh);
    }
}

/// Runs each listener of `event` as a call of its own.
pub(in crate::unsafe_core) fn enter_listeners(sh: &Shell, event: Event) {
    let role: Role = match event {
        Event::BeforeFork => Role::Fork,
        _ => Role::Callback,
    };
    for listener in events::listeners(sh, event) {
        enter_from_libc(sh, role, listener.run);
    }
}

/// [`enter`], for a caller such as `exit` or `fork`. A jump has nowhere to go, and is dropped.
pub(in crate::unsafe_core) fn enter_from_libc(sh: &Shell, role: Role, run: fn(&Shell)) {
    if role != Role::Fork {
        handover::forget_new_subshell(sh);
    }
    if frame::ensure_usable(sh).is_ok() {
        run_in_frame(sh, role, ptr::null_mut(), &mut |sh| {
            run(sh);
            0
        });
        PENDING_JUMP.on(sh).set(None);
        if signals::is_terminating(sh) {
            fatal::pass_sigint_to_bash(sh);
        }
        resume_outer_call(sh);
    }
}

/// Runs the listeners of [`Event::AnyFork`] or [`Event::InFork`]. They get only the protection
/// against panics: a handover at each fork would flush output and rebuild the environment for nothing.
pub(super) fn enter_fork_listeners(sh: &Shell, event: Event) {
    for listener in events::listeners(sh, event) {
        let _ = panic::catch(|| (listener.run)(sh));
    }
}

/// A call has ended while a fatal signal is waiting for bash.
///
/// # Safety
///
/// As for [`enter`].
#[cold]
unsafe fn prepare_to_die(sh: &Shell, role: Role) {
    let builtin_returns: bool = role == Role::Command && frame::ensure_usable(sh).is_ok();
    // A shell that dies of a signal runs no `atexit`, so this is the last chance to drop
    // the state. But an EXIT trap may still call the library, and needs it.
    if builtin_returns && !signals::has_exit_trap(sh) {
        threads::with_limited_waits(|| enter_listeners(sh, Event::DropState));
    }
    fatal::pass_sigint_to_bash(sh);
    if builtin_returns {
        // SAFETY: the caller's promise.
        unsafe { fatal::die_unless_exit_trap_waits(sh) }
    }
}

/// The status of a call that was interrupted, or whose output could not be written.
#[cold]
fn status_after_failure(sh: &Shell, frame: Frame, status: c_int) -> c_int {
    if frame.interrupted {
        // A builtin that handles the interruption itself keeps its success, if it has lost no output.
        return if status == 0 && frame.write_error != libc::ECANCELED {
            0
        } else {
            Status::INTERRUPTED.into()
        };
    }
    if frame::ensure_usable(sh).is_ok() {
        let reason: String = describe_errno(frame.write_error);
        message::error(format!("write error: {reason}").as_bytes());
    }
    if status == 0 {
        Status::FAILURE.into()
    } else {
        status
    }
}

/// Prints an error that user code has returned, unless it is a silent one or the call is
/// being cut short, and gives its status.
#[cold]
pub(crate) fn report(sh: &Shell, error: &Error, text: fn(&Error) -> String) -> c_int {
    output::flush_all(sh, Traps::Run);
    // After Ctrl-C, any error counts as the interruption: crates turn it into their own.
    if signals::is_interrupt_pending(sh) {
        signals::note_interrupted(sh);
    }
    if error.print_on_return() && !frame::is_leaving(sh) {
        let text: String = text(error);
        message::error(text.as_bytes());
        frame::update(sh, |frame| {
            // If that message was about the failed write, `enter` must not print another.
            if frame.write_error != 0 && text.contains(&describe_errno(frame.write_error)) {
                frame.write_error = 0;
            }
        });
    }
    match error.exit_code() {
        bash_sys::EX_USAGE => bash_sys::EX_USAGE,
        code => Status::from_raw(code).into(),
    }
}
