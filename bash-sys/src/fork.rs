//! Tells a process from its forks. The work is in `c/fork.c`.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

unsafe extern "C" {
    safe static bash_sys_forks: AtomicU32;
}

/// How many forks lie between this process and the one that loaded the library.
/// A value that remembers it can tell whether it was inherited, with no system call.
#[inline]
pub fn generation() -> u32 {
    bash_sys_forks.load(Relaxed)
}
