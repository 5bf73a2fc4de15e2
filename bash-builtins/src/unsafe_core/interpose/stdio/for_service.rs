//! The standard library's streams in a service, which starts with a copy of the shell's.

use super::{output, std_locks};
use crate::unsafe_core::shell::Shell;
use std::io::Write;

/// Unlocks both streams, whoever has them, and drops a partial line of the shell's.
///
/// # Safety
///
/// The caller is a fresh fork of the shell's thread, which never returns to its callers.
pub(crate) unsafe fn release(sh: &Shell) {
    // SAFETY: the caller's promise.
    unsafe {
        std_locks::force_unlock_stdout(sh);
        std_locks::force_unlock_stderr(sh);
    }
    if let Some(mut lock) = std_locks::try_lock_stdout(sh) {
        output::discard_std(sh, &mut lock);
    }
}

/// Writes the partial lines of `print!` and of C's `printf`. If another thread has the lock of
/// the first, that line is left to it.
///
/// # Safety
///
/// The caller is the thread that runs the service's calls.
pub(crate) unsafe fn flush() {
    // SAFETY: the caller's promise. In a service no other thread tries a lock.
    if let Some(mut lock) = unsafe { std_locks::try_lock_stdout_alone() } {
        let _ = lock.flush();
    }
    bash_sys::private_libc::flush_c_stdout();
}
