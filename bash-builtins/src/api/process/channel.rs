//! Hands a value from one thread to another. A channel of the standard library would leave
//! a thread-local with a destructor, which keeps a library of hand-written builtins mapped.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long Ctrl-C may go unnoticed during a wait for a thread.
pub(super) const POLL: Duration = Duration::from_millis(10);

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Holds one value at most.
pub(super) struct Channel<T>(Mutex<Option<T>>, Condvar);

impl<T> Channel<T> {
    pub(super) fn new() -> Channel<T> {
        Channel(Mutex::new(None), Condvar::new())
    }

    pub(super) fn put(&self, value: T) {
        *lock(&self.0) = Some(value);
        self.1.notify_one();
    }

    pub(super) fn is_empty(&self) -> bool {
        lock(&self.0).is_none()
    }

    /// Waits no longer than [`POLL`].
    pub(super) fn take_soon(&self) -> Option<T> {
        let waited = self
            .1
            .wait_timeout_while(lock(&self.0), POLL, |value| value.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }
}
