//! The locks of the standard library's streams, which a thread may hold for as long as it
//! likes. The shell's thread must never wait for one, and a subshell must not inherit one.

use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc;
use std::cell::Cell;
use std::ffi::c_void;
use std::io::{self, Stderr, StderrLock, StdinLock, Stdout, StdoutLock};
use std::mem;

/// How many words at the start of stdout's lock are zero while nobody uses it. Its owner,
/// its mutex and its borrow flag are among them.
static IDLE_ZEROS: ShellLocal<Cell<Option<usize>>> = ShellLocal::new(Cell::new(None));

/// # Safety
///
/// `lock` owns nothing until it has the lock, and no other thread is in this function.
unsafe fn try_lock<T>(lock: fn() -> T) -> Option<T> {
    type Attempt<T> = (fn() -> T, Option<T>);

    unsafe extern "C" fn run<T>(attempt: *mut c_void) {
        // SAFETY: this is the pair from below.
        let attempt: &mut Attempt<T> = unsafe { &mut *attempt.cast() };
        attempt.1 = Some(attempt.0());
    }

    let mut attempt: Attempt<T> = (lock, None);
    // SAFETY: the caller's promise.
    unsafe { private_libc::try_lock(run::<T>, (&raw mut attempt).cast()) };
    attempt.1
}

/// It gives `None` if another thread has the lock.
pub(super) fn try_lock_stdout(_: &Shell) -> Option<StdoutLock<'static>> {
    // SAFETY: in a shell, only its thread tries a lock.
    unsafe { try_lock_stdout_alone() }
}

/// # Safety
///
/// No other thread is trying a lock.
pub(super) unsafe fn try_lock_stdout_alone() -> Option<StdoutLock<'static>> {
    // SAFETY: the caller's promise, and a `Stdout` is only a reference.
    unsafe { try_lock(|| io::stdout().lock()) }
}

/// It gives `None` if another thread has the lock.
pub(super) fn try_lock_stderr(_: &Shell) -> Option<StderrLock<'static>> {
    // SAFETY: a `Stderr` is only a reference, and only the shell's thread tries a lock.
    unsafe { try_lock(|| io::stderr().lock()) }
}

/// It gives `None` if any thread has the lock, this one included.
pub(super) fn try_lock_stdin(_: &Shell) -> Option<StdinLock<'static>> {
    // SAFETY: a `Stdin` is only a reference, and only the shell's thread tries a lock.
    unsafe { try_lock(|| io::stdin().lock()) }
}

fn words_of_stdout() -> *mut usize {
    // SAFETY: a `Stdout` is a reference to its lock. If it became anything larger, this would
    // not compile.
    unsafe { mem::transmute::<Stdout, *mut usize>(io::stdout()) }
}

/// Must come before any user code has run.
pub(super) fn note_idle_stdout(sh: &Shell) {
    if IDLE_ZEROS.on(sh).get().is_none() {
        let words: *mut usize = words_of_stdout();
        // SAFETY: the lock holds the address of its buffer, so this stops before its end.
        let is_zero = |&index: &usize| unsafe { words.add(index).read_volatile() == 0 };
        IDLE_ZEROS
            .on(sh)
            .set(Some((0..).take_while(is_zero).count()));
    }
}

/// Makes the lock of stdout idle again, for which the standard library has no function.
///
/// # Safety
///
/// Whoever holds it never runs again, and no other thread runs.
pub(super) unsafe fn force_unlock_stdout(sh: &Shell) {
    // There the mutex is not among those words, but on the heap.
    if cfg!(target_vendor = "apple") {
        return;
    }
    // SAFETY: the caller's promise. These words only get back the values that they had.
    unsafe { words_of_stdout().write_bytes(0, IDLE_ZEROS.on(sh).get().unwrap_or(0)) };
}

/// The same for stderr.
///
/// # Safety
///
/// As for [`force_unlock_stdout`].
pub(super) unsafe fn force_unlock_stderr(sh: &Shell) {
    /// The owner, the mutex, the count and the borrow flag.
    const HEAD: usize = (size_of::<(u64, u32, u32)>() + size_of::<isize>()) / size_of::<usize>();

    // Its lock is of the same type, with no buffer after the head. If the zeros of stdout's
    // are not just such a head, the size is unknown.
    if cfg!(target_vendor = "apple") || IDLE_ZEROS.on(sh).get() != Some(HEAD) {
        return;
    }
    // SAFETY: the caller's promise. A `Stderr` is a reference to its lock, which is all zeros
    // while it is idle.
    unsafe { mem::transmute::<Stderr, *mut usize>(io::stderr()).write_bytes(0, HEAD) };
}
