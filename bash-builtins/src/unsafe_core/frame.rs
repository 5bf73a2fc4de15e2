//! What is known about the innermost call from bash.
//!
//! Nothing here points into the stack: a script without `#!` restarts the shell
//! in a child, which keeps these statics and abandons the frames.

use crate::fault::{Fallible, Fault};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use bash_sys::guard::Jump;
use std::cell::Cell;
use std::ffi::c_int;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// Why bash has called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// No entry of ours is next on the stack: bash is running, or a hand-written
    /// `struct builtin`.
    Outside,
    /// A builtin, or its loading or unloading.
    Command,
    /// The getter or setter of a dynamic variable. Bash may be in the middle of
    /// arithmetic, so shell code must not run.
    Accessor,
    /// A hook, between commands.
    Callback,
    /// Bash is about to fork, in the middle of anything. The shell cannot be used.
    Fork,
}

/// Which system calls a call is prepared for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cover {
    /// Those that pass the library's private libc.
    Seen,
    /// Any that open descriptors, too.
    Descriptors,
    /// Any that write, too.
    Everything,
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) role: Role,
    pub(crate) interrupted: bool,
    pub(crate) cover: Cover,
    /// Whether a per-process value answers for the threads that start.
    pub(crate) owns_threads: bool,
    /// The `errno` of the first failed write to standard output, or 0.
    pub(crate) write_error: c_int,
}

impl Frame {
    pub(crate) const fn new(role: Role) -> Frame {
        Frame {
            role,
            interrupted: false,
            cover: Cover::Seen,
            owns_threads: false,
            write_error: 0,
        }
    }
}

static FRAME: ShellLocal<Cell<Frame>> = ShellLocal::new(Cell::new(Frame::new(Role::Outside)));
static BUILTIN: AtomicPtr<builtin> = AtomicPtr::new(ptr::null_mut());

/// The jump that the entry resumes once the Rust frames are gone.
pub(crate) static PENDING: ShellLocal<Cell<Option<Jump>>> = ShellLocal::new(Cell::new(None));

/// How many entries are on the stack.
pub(crate) static DEPTH: ShellLocal<Cell<usize>> = ShellLocal::new(Cell::new(0));

#[inline]
pub(crate) fn current(sh: &Shell) -> Frame {
    FRAME.on(sh).get()
}

#[inline]
pub(crate) fn update(sh: &Shell, change: impl FnOnce(&mut Frame)) {
    let mut frame: Frame = current(sh);
    // Outside an entry nothing would ever take the change back.
    if frame.role != Role::Outside {
        change(&mut frame);
        FRAME.on(sh).set(frame);
    }
}

/// The running builtin's own static entry, or null. Any thread may read its name.
pub(crate) fn builtin() -> *mut builtin {
    BUILTIN.load(Relaxed)
}

/// Runs `body`, which must not unwind, in a new frame.
#[inline]
pub(crate) fn nest<T>(sh: &Shell, role: Role, entry: *mut builtin, body: impl FnOnce() -> T) -> T {
    let outer: (Frame, *mut builtin) = (FRAME.on(sh).replace(Frame::new(role)), builtin());
    BUILTIN.store(entry, Relaxed);
    let result: T = body();
    FRAME.on(sh).set(outer.0);
    BUILTIN.store(outer.1, Relaxed);
    result
}

/// Fails while a jump is pending: bash is then in no state to be used.
#[inline]
pub(crate) fn ensure_usable(sh: &Shell) -> Fallible<()> {
    match PENDING.on(sh).get() {
        None => Ok(()),
        Some(_) => Err(Fault::Jump),
    }
}

/// Whether the pending jump starts the shell over.
pub(crate) fn is_restarting(sh: &Shell) -> bool {
    PENDING
        .on(sh)
        .get()
        .is_some_and(|jump| jump.restarts_shell())
}

/// Whether the call has been told to end, by a jump or a signal.
#[inline]
pub(crate) fn is_leaving(sh: &Shell) -> bool {
    ensure_usable(sh).is_err() || current(sh).interrupted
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

/// Lets `body` use bash although a jump is pending. That jump wins over any that
/// `body` causes.
pub(crate) fn despite_jump(sh: &Shell, body: impl FnOnce()) {
    let pending: Option<Jump> = PENDING.on(sh).take();
    body();
    if pending.is_some() {
        PENDING.on(sh).set(pending);
    }
}

/// Whether an entry of ours is on the stack below the current one.
pub(crate) fn is_nested(sh: &Shell) -> bool {
    DEPTH.on(sh).get() > 1
}
