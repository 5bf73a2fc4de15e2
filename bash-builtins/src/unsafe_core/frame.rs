//! The state of the innermost call from bash. `call` replaces it as calls begin and end,
//! and the other parts of the core read it and set its flags.
//!
//! Nothing here points into the stack. To run a script without `#!`, bash restarts
//! itself in a child, which keeps these statics but abandons the stack frames.

use super::shell::{Shell, ShellLocal};
use super::spin_lock::SpinLock;
use crate::fault::{Fallible, Fault};
use bash_sys::builtin;
use bash_sys::guard::Jump;
use std::cell::Cell;
use std::ffi::c_int;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};

/// Why bash has called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It has not called through `entry::enter`. Either bash itself is running, or a
    /// hand-written `struct builtin` is.
    Outside,
    /// To run, load or unload a builtin.
    Command,
    /// To run the getter or setter of a dynamic variable. Bash may be in the middle of
    /// arithmetic, so shell code must not run.
    Accessor,
    /// To run a hook, a key's handler or a completion, between commands.
    Callback,
    /// Bash is about to fork, in the middle of any work. The shell cannot be used.
    Fork,
}

/// The system calls that may bypass the private libc during a call. See `interpose::raw_io`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RawIo {
    None,
    Opens,
    OpensAndWrites,
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) role: Role,
    /// Whether an operation has failed because of Ctrl-C or a fatal signal.
    pub(crate) interrupted: bool,
    pub(crate) raw_io: RawIo,
    /// Set once this call borrows a `PerProcess` value. Threads that start afterwards
    /// are assumed to belong to that value, and so to be started again in a subshell.
    pub(crate) uses_per_process: bool,
    /// The `errno` of the first failed write to standard output, or 0. It is `ECANCELED` if
    /// output was dropped because the call had to stop.
    pub(crate) write_error: c_int,
}

impl Frame {
    const fn new(role: Role) -> Frame {
        Frame {
            role,
            interrupted: false,
            raw_io: RawIo::None,
            uses_per_process: false,
            write_error: 0,
        }
    }
}

static FRAME: ShellLocal<Cell<Frame>> = ShellLocal::new(Cell::new(Frame::new(Role::Outside)));
static BUILTIN: AtomicPtr<builtin> = AtomicPtr::new(ptr::null_mut());

/// The jump that `enter` resumes once the Rust frames are gone.
pub(super) static PENDING_JUMP: ShellLocal<Cell<Option<Jump>>> = ShellLocal::new(Cell::new(None));

/// How many calls of `enter` are on the stack.
pub(super) static DEPTH: ShellLocal<Cell<usize>> = ShellLocal::new(Cell::new(0));

/// Set while [`staying_mapped`] runs. A jump out of it leaves this set until the next prompt.
static IS_ON_STACK: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

/// Set while `handover` has work to do each time that library code starts to run.
pub(super) static NEEDS_SETUP: AtomicBool = AtomicBool::new(false);

/// Set while `handover` has something to restore before bash runs again.
pub(super) static NEEDS_RESTORE: AtomicBool = AtomicBool::new(false);

/// [`is_in_call`] for the other threads. It is only maintained once there may be any.
static IS_IN_CALL: AtomicBool = AtomicBool::new(false);

/// While another thread holds this lock, the answer of [`is_in_call`] does not change.
pub(super) static IN_CALL_LOCK: SpinLock = SpinLock::new();

/// Whether library code, and not bash, has forked this process.
static IS_LIBRARYS_FORK: AtomicBool = AtomicBool::new(false);

#[inline]
pub(crate) fn current(sh: &Shell) -> Frame {
    FRAME.on(sh).get()
}

#[inline]
pub(crate) fn update(sh: &Shell, change: impl FnOnce(&mut Frame)) {
    let mut frame: Frame = current(sh);
    // The outermost frame is never replaced, so a change to it would last for ever.
    if frame.role != Role::Outside {
        change(&mut frame);
        FRAME.on(sh).set(frame);
    }
}

/// Keeps the first failure of a write to standard output.
pub(super) fn note_write_error(sh: &Shell, errno: c_int) {
    if current(sh).write_error == 0 {
        update(sh, |frame| frame.write_error = errno);
    }
}

/// The static `struct builtin` of the running builtin, or null. Any thread may read its name.
pub(crate) fn builtin() -> *mut builtin {
    BUILTIN.load(Relaxed)
}

/// Runs `body`, which must not unwind, in a new frame.
#[inline(always)]
pub(super) fn nest<T>(sh: &Shell, role: Role, entry: *mut builtin, body: impl FnOnce() -> T) -> T {
    let outer: (Frame, *mut builtin) = (FRAME.on(sh).replace(Frame::new(role)), builtin());
    BUILTIN.store(entry, Relaxed);
    let result: T = body();
    FRAME.on(sh).set(outer.0);
    BUILTIN.store(outer.1, Relaxed);
    result
}

/// Whether the current call runs inside another call of this library.
pub(super) fn is_nested(sh: &Shell) -> bool {
    DEPTH.on(sh).get() > 1 || IS_ON_STACK.on(sh).get()
}

/// For a function that only passes a call on to bash, without `enter`. If a trap unloads
/// the library meanwhile, it stays mapped for the return.
///
/// A jump out of `call` leaves the note set, so only a call that `is_outermost` can be sure
/// that no other is on the stack.
pub(super) fn staying_mapped<T>(sh: &Shell, is_outermost: bool, call: impl FnOnce() -> T) -> T {
    let is_inside_another: bool = IS_ON_STACK.on(sh).replace(true) && !is_outermost;
    let result: T = call();
    IS_ON_STACK.on(sh).set(is_inside_another);
    result
}

/// Gives the shell if this is its thread, and a call from bash is running. Only then
/// will `handover` undo a change before bash runs.
pub(super) fn shell_in_call() -> Option<&'static Shell> {
    Shell::current().filter(|sh| current(sh).role != Role::Outside)
}

/// Whether bash is waiting for library code to return. Any thread may ask.
pub(super) fn is_in_call() -> bool {
    shell_in_call().is_some() || IS_IN_CALL.load(Relaxed)
}

/// Makes [`is_in_call`] true on the other threads, until bash runs.
pub(super) fn show_call_to_threads(sh: &Shell) {
    if current(sh).role != Role::Outside {
        IN_CALL_LOCK.with(|| IS_IN_CALL.store(true, Relaxed));
        mark_needs_restore();
    }
}

pub(super) fn hide_call_from_threads(_: &Shell) {
    IN_CALL_LOCK.with(|| IS_IN_CALL.store(false, Relaxed));
}

/// Whether this process is no shell, but a fork that library code has made, usually to start a
/// program. There the private libc leaves signals, input and `exit` alone.
pub(super) fn is_librarys_fork() -> bool {
    IS_LIBRARYS_FORK.load(Relaxed)
}

pub(super) fn note_librarys_fork() {
    IS_LIBRARYS_FORK.store(true, Relaxed);
}

pub(super) fn mark_needs_setup() {
    NEEDS_SETUP.store(true, Relaxed);
}

pub(super) fn mark_needs_restore() {
    NEEDS_RESTORE.store(true, Relaxed);
}

/// Fails while a jump is pending, because bash is then in no state to be used.
#[inline]
pub(crate) fn ensure_usable(sh: &Shell) -> Fallible<()> {
    match PENDING_JUMP.on(sh).get() {
        None => Ok(()),
        Some(_) => Err(Fault::Jump),
    }
}

/// Fails where shell code must not run.
pub(crate) fn ensure_code_may_run(sh: &Shell) -> Fallible<()> {
    ensure_usable(sh)?;
    match current(sh).role {
        Role::Accessor => Err(Fault::InAccessor),
        Role::Fork => Err(Fault::NoShell),
        _ => Ok(()),
    }
}

/// Whether the call has been told to end, by a jump or a signal.
#[inline]
pub(crate) fn is_leaving(sh: &Shell) -> bool {
    ensure_usable(sh).is_err() || current(sh).interrupted
}

/// Whether the pending jump restarts the shell, to run a script without `#!`.
pub(super) fn is_restarting(sh: &Shell) -> bool {
    let pending: Option<Jump> = PENDING_JUMP.on(sh).get();
    pending.is_some_and(|jump| jump.restarts_shell())
}

/// Lets `body` use bash although a jump is pending. That jump wins over any that
/// `body` causes.
pub(crate) fn despite_jump(sh: &Shell, body: impl FnOnce()) {
    let pending: Option<Jump> = PENDING_JUMP.on(sh).take();
    body();
    if pending.is_some() {
        PENDING_JUMP.on(sh).set(pending);
    }
}
