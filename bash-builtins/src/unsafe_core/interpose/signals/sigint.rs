//! Our two handlers for SIGINT. Each is in place only from a call's first wait or check for
//! Ctrl-C until bash runs again, so a call that makes neither pays nothing.

use super::action::Action;
use super::handlers::{set_shells_action, shells_action};
use super::pending::{SIGINT_DEFERRED, has_exit_trap, is_interrupt_pending};
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::in_use;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::c_int;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicUsize};
use std::{mem, ptr};

/// What has been done about SIGINT since bash last ran.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Nothing.
    Unknown,
    /// Nothing, and [`may_skip_catch`] has said yes once.
    Skipped,
    /// [`catch`] has found that bash handles or ignores it, and has left it so.
    LeftToBash,
    /// All that is needed. If a handler was installed, [`REPLACED`] has the old action.
    Done,
}

static STATE: ShellLocal<Cell<State>> = ShellLocal::new(Cell::new(State::Unknown));

/// The action that one of our handlers has replaced. It is not a part of [`State`], which
/// every call writes, and which must therefore stay small.
static REPLACED: ShellLocal<Cell<Option<Action>>> = ShellLocal::new(Cell::new(None));

/// The word that [`zeroing_on_sigint`] has been given, or null.
static WORD_TO_ZERO: AtomicPtr<usize> = AtomicPtr::new(ptr::null_mut());

/// Defers a fatal SIGINT until bash runs again, so that destructors run first.
///
/// Without this, SIGINT kills a script on the spot, and a subshell as soon as a child ends.
/// A second SIGINT still kills at once, in case the builtin has stopped checking. That
/// would skip an EXIT trap, so a shell that has one is left to bash's own handler.
#[inline]
pub(crate) fn catch(sh: &Shell) {
    extern "C" fn defer(_: c_int) {
        SIGINT_DEFERRED.store(true, Relaxed);
        zero_word();
    }

    let is_known: bool = matches!(STATE.on(sh).get(), State::LeftToBash | State::Done);
    if is_known || frame::current(sh).role == Role::Outside {
        return;
    }
    let action: Action = shells_action(sh, libc::SIGINT);
    let is_fatal: bool = action.handler() == libc::SIG_DFL
        || (bash_sys::compat::is_fatal_signal_handler(action.handler()) && !has_exit_trap(sh));
    if !is_fatal {
        return STATE.on(sh).set(State::LeftToBash);
    }
    REPLACED.on(sh).set(Some(action));
    let deferring: Action = action.with_handler(defer, libc::SA_RESETHAND as _);
    // SAFETY: `release` takes the handler away before bash runs.
    unsafe { set_shells_action(sh, libc::SIGINT, deferring) };
    STATE.on(sh).set(State::Done);
}

/// Whether a step that cannot block may go without [`catch`]. Only the first such step
/// since bash last ran may, so that a call which reads one line saves the system calls.
pub(crate) fn may_skip_catch(sh: &Shell) -> bool {
    let may_skip: bool =
        STATE.on(sh).get() == State::Unknown && !is_interrupt_pending(sh) && !frame::is_leaving(sh);
    if may_skip {
        STATE.on(sh).set(State::Skipped);
    }
    may_skip
}

/// Runs `call`, and sets `word` to zero if SIGINT comes meanwhile. It does that only after
/// [`catch`], so that the flush at the end of a plain builtin costs no extra system call.
///
/// # Safety
///
/// `word`, which need not be aligned, may be written at any time until this returns.
/// `call` neither panics nor jumps.
pub(super) unsafe fn zeroing_on_sigint<T>(
    sh: &Shell,
    word: *mut usize,
    call: impl FnOnce() -> T,
) -> T {
    if STATE.on(sh).get() == State::LeftToBash {
        wrap_handler_of_bash(sh);
    }
    let outer: *mut usize = WORD_TO_ZERO.swap(word, SeqCst);
    let result: T = call();
    WORD_TO_ZERO.swap(outer, SeqCst);
    result
}

fn zero_word() {
    let word: *mut [u8; size_of::<usize>()] = WORD_TO_ZERO.load(SeqCst).cast();
    if !word.is_null() && bash_sys::on_loading_thread() {
        // SAFETY: the signal has interrupted `zeroing_on_sigint`, whose caller allows this.
        unsafe { word.write_volatile(Default::default()) }
    }
}

/// Installs a handler that zeroes the word, and then calls the handler that bash has set.
fn wrap_handler_of_bash(sh: &Shell) {
    static HANDLER_OF_BASH: AtomicUsize = AtomicUsize::new(0);

    extern "C" fn wrapper(signal: c_int) {
        zero_word();
        // SAFETY: a handler of this type was stored there before `wrapper` was installed.
        let inner: extern "C" fn(c_int) = unsafe { mem::transmute(HANDLER_OF_BASH.load(SeqCst)) };
        inner(signal);
    }

    STATE.on(sh).set(State::Done);
    let action: Action = shells_action(sh, libc::SIGINT);
    // Behind the wrapper, `handlers` could not tell that the shell dies of the signal.
    let hides_death: bool = bash_sys::compat::is_fatal_signal_handler(action.handler())
        && in_use::SIGNAL_HANDLERS.is_used();
    if action.is_function() && !action.has(libc::SA_SIGINFO) && !hides_death {
        REPLACED.on(sh).set(Some(action));
        HANDLER_OF_BASH.store(action.handler(), SeqCst);
        // SAFETY: as in `catch`.
        unsafe {
            set_shells_action(
                sh,
                libc::SIGINT,
                action.with_handler(wrapper, action.flags()),
            )
        };
    }
}

/// Gives SIGINT back to bash.
#[inline]
pub(crate) fn release(sh: &Shell) {
    if STATE.on(sh).replace(State::Unknown) == State::Done {
        restore_action(sh);
    }
}

fn restore_action(sh: &Shell) {
    if let Some(replaced) = REPLACED.on(sh).take() {
        // After a deferred SIGINT the action stays the default, for a second one to kill.
        let action: Action = match SIGINT_DEFERRED.load(Relaxed) {
            true => Action::default(),
            false => replaced,
        };
        // SAFETY: neither is a handler of this library.
        unsafe { set_shells_action(sh, libc::SIGINT, action) };
    }
}
