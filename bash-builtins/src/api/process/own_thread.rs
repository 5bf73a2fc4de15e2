//! The SDK's threads. They are made by hand because `std::thread` leaves a
//! thread-local with a destructor behind, which keeps the library mapped.

use crate::unsafe_core::interpose::threads;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, ptr};

/// How long a stop may go unnoticed.
pub(super) const POLL: Duration = Duration::from_millis(10);
const STACK_SIZE: usize = 8 << 20;

type Main<'a> = Box<dyn FnOnce() + Send + 'a>;

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A value that one thread hands to another.
pub(super) struct Mailbox<T>(Mutex<Option<T>>, Condvar);

impl<T> Mailbox<T> {
    pub(super) fn new() -> Mailbox<T> {
        Mailbox(Mutex::new(None), Condvar::new())
    }

    pub(super) fn put(&self, value: T) {
        *lock(&self.0) = Some(value);
        self.1.notify_one();
    }

    /// Waits no longer than [`POLL`].
    pub(super) fn take_soon(&self) -> Option<T> {
        let waited = self
            .1
            .wait_timeout_while(lock(&self.0), POLL, |value| value.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }
}

/// Dropping it joins the thread.
pub(super) struct OwnThread {
    id: libc::pthread_t,
    started_in: u32,
}

impl OwnThread {
    /// `main` must catch its panics.
    pub(super) fn start(sh: &Shell, main: impl FnOnce() + Send + 'static) -> io::Result<OwnThread> {
        // SAFETY: it borrows nothing.
        unsafe { OwnThread::start_borrowing(sh, Box::new(main)) }
    }

    /// # Safety
    ///
    /// The result must be dropped before anything that `main` borrows.
    pub(super) unsafe fn start_borrowing(sh: &Shell, main: Main<'_>) -> io::Result<OwnThread> {
        extern "C" fn run(main: *mut c_void) -> *mut c_void {
            // SAFETY: it is the box from below, which only this thread has.
            let main: Box<Main<'_>> = unsafe { Box::from_raw(main.cast()) };
            main();
            ptr::null_mut()
        }

        let main: *mut Main<'_> = Box::into_raw(Box::new(main));
        let mut attributes: MaybeUninit<libc::pthread_attr_t> = MaybeUninit::uninit();
        let mut id: MaybeUninit<libc::pthread_t> = MaybeUninit::uninit();
        // SAFETY: libc fills in each before it is read. The box is the thread's if
        // that starts, and otherwise still ours.
        unsafe {
            let mut error: i32 = libc::pthread_attr_init(attributes.as_mut_ptr());
            if error == 0 {
                libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_SIZE);
                error = threads::starting_own(sh, || {
                    libc::pthread_create(id.as_mut_ptr(), attributes.as_ptr(), run, main.cast())
                });
                libc::pthread_attr_destroy(attributes.as_mut_ptr());
            }
            if error != 0 {
                drop(Box::from_raw(main));
                return Err(io::Error::from_raw_os_error(error));
            }
            Ok(OwnThread {
                id: id.assume_init(),
                started_in: bash_sys::fork::generation(),
            })
        }
    }

    /// Lets a thread from [`start`](Self::start) run on.
    pub(super) fn abandon(self) {
        threads::abandon();
        // SAFETY: it has not been joined, and now never is.
        unsafe { libc::pthread_detach(self.id) };
        std::mem::forget(self);
    }
}

impl Drop for OwnThread {
    fn drop(&mut self) {
        if self.started_in == bash_sys::fork::generation() {
            // SAFETY: the thread is this process's, and is joined once.
            unsafe { libc::pthread_join(self.id, ptr::null_mut()) };
        }
    }
}
