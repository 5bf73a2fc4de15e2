//! The one way in: every call from bash passes through [`enter`].

use super::{guard, handover, panic};
use crate::error::{Error, describe_errno};
use crate::status::Status;
use crate::unsafe_core::frame::{self, DEPTH, Frame, PENDING, Role};
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::{Hook, Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::Cell;
use std::ffi::c_int;

/// Runs when a builtin returns to a shell that is about to die of a signal.
pub(crate) static BEFORE_DYING: Hook = ShellLocal::new(Cell::new(None));

/// Runs `body` for bash, and gives the status for it.
///
/// It catches panics, flushes output and resumes a pending jump. `None` means
/// that `body` could not run: this is another thread, which libc's `getenv` can
/// bring to a getter, or bash is being left.
///
/// # Safety
///
/// Bash must be the caller, with no destructor in any frame between, because
/// this may jump instead of returning. `entry` is null or `'static`.
pub(crate) unsafe fn enter(
    role: Role,
    entry: *mut builtin,
    body: &mut dyn FnMut(&Shell) -> c_int,
) -> Option<c_int> {
    let sh: &Shell = Shell::current()?;
    frame::ensure_usable(sh).ok()?;

    DEPTH.on(sh).update(|depth| depth + 1);
    let status: c_int = frame::nest(sh, role, entry, || {
        let visit = || {
            handover::begin(sh, role);
            body(sh)
        };
        let status: c_int = panic::catch(visit).unwrap_or_else(|panic| panic.status().into());
        guard::settle(sh);
        let frame: Frame = frame::current(sh);
        if frame.interrupted || frame.write_error != 0 {
            return amend(sh, frame, status);
        }
        status
    });
    DEPTH.on(sh).update(|depth| depth - 1);
    if signals::is_terminating(sh) {
        let returns_to_bash: bool = role == Role::Command && PENDING.on(sh).get().is_none();
        if returns_to_bash && let Some(finalizer) = BEFORE_DYING.on(sh).get() {
            finalizer(sh);
        }
        signals::hand_over_sigint(sh);
        if returns_to_bash {
            // SAFETY: the caller's promise, and the call's own frames are gone.
            unsafe { signals::die_if_bash_may_not(sh) }
        }
    }
    // Library code has reached a getter with no guard between, as through `getenv`.
    if frame::current(sh).role != Role::Outside {
        handover::resume(sh);
    }

    if let Some(jump) = PENDING.on(sh).take() {
        // SAFETY: it was caught within this call, whose frames are now gone.
        unsafe { bash_sys::guard::resume(jump) }
    }
    Some(status)
}

/// [`enter`] for a call from libc, out of which there is nowhere to jump to.
pub(crate) fn enter_without_jump(role: Role, body: &mut dyn FnMut(&Shell)) {
    let mut body = |sh: &Shell| -> c_int {
        let _ = panic::catch(|| body(sh));
        PENDING.on(sh).set(None);
        0
    };
    // SAFETY: no jump is left pending, so it returns.
    unsafe { enter(role, std::ptr::null_mut(), &mut body) };
}

#[cold]
fn amend(sh: &Shell, frame: Frame, status: c_int) -> c_int {
    if frame.interrupted {
        // A builtin that handles the interruption itself keeps its success.
        return if status == 0 {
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

/// Prints an error that user code has returned, unless it is none to print, and
/// gives its status.
#[cold]
pub(crate) fn report(sh: &Shell, error: &Error, text: fn(&Error) -> String) -> c_int {
    // Whatever error a crate has made of Ctrl-C.
    if signals::stop_requested(sh) {
        signals::interrupted(sh);
    }
    if error.print_on_return() && !frame::is_leaving(sh) {
        let text: String = text(error);
        message::error(text.as_bytes());
        frame::update(sh, |frame| {
            // One failed write gets one message.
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
