//! A lock for code that cannot use a `Mutex`: the allocator, and the hooks of the
//! private libc.
//!
//! A `Mutex` that another thread holds during a fork stays locked in the child for ever.
//! This lock notes which process has taken it, so a child finds it free.

use std::cell::UnsafeCell;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};

const FREE: u32 = 0;

pub(crate) struct SpinLock {
    /// [`FREE`], or one more than the fork generation of the process that took it.
    holder: AtomicU32,
}

impl SpinLock {
    pub(crate) const fn new() -> SpinLock {
        SpinLock {
            holder: AtomicU32::new(FREE),
        }
    }

    /// Runs `body` on one thread at a time. It must be short, must not unwind, and must
    /// not take this lock again.
    pub(crate) fn with<T>(&self, body: impl FnOnce() -> T) -> T {
        let this_process: u32 = bash_sys::fork::generation() + 1;
        while self.holder.swap(this_process, Acquire) == this_process {
            std::thread::yield_now();
        }
        let result: T = body();
        self.holder.store(FREE, Release);
        result
    }
}

/// A value behind a [`SpinLock`]. A fork may find it half changed by another thread.
pub(crate) struct Locked<T>(SpinLock, UnsafeCell<T>);

// SAFETY: the value is only reached through `with`, on one thread at a time.
unsafe impl<T: Send> Sync for Locked<T> {}

impl<T> Locked<T> {
    pub(crate) const fn new(value: T) -> Locked<T> {
        Locked(SpinLock::new(), UnsafeCell::new(value))
    }

    /// As [`SpinLock::with`].
    pub(crate) fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: the lock is held.
        self.0.with(|| body(unsafe { &mut *self.1.get() }))
    }
}
