//! The threads that the SDK itself starts. They are not from `std::thread`, which leaves a
//! thread-local with a destructor on the shell's thread. Without the hooks of the private
//! libc, that would keep a library of hand-written builtins mapped.

use super::tracking;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::{io, ptr};

const STACK_SIZE: usize = 8 << 20;

type Main<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Runs `main` on up to `count` threads, each with its index, and joins them all. `main`
/// must catch its panics. Meanwhile `supervise` runs here, with how many have started.
pub(crate) fn scope<T>(
    sh: &Shell,
    count: usize,
    main: &(dyn Fn(usize) + Sync),
    supervise: impl FnOnce(usize) -> T,
) -> T {
    let start = |index: usize| {
        // SAFETY: the threads borrow only `main`, and are joined before this returns or unwinds.
        unsafe { OwnThread::start_borrowing(sh, Box::new(move || main(index))) }.ok()
    };
    let threads: Vec<OwnThread> = (0..count).map_while(start).collect();
    supervise(threads.len())
}

/// A thread that is joined when this is dropped.
pub(crate) struct OwnThread {
    id: libc::pthread_t,
    /// The fork generation, since a subshell has this value but not the thread.
    started_in: u32,
}

impl OwnThread {
    /// `main` must catch its panics.
    pub(crate) fn start(sh: &Shell, main: impl FnOnce() + Send + 'static) -> io::Result<OwnThread> {
        // SAFETY: `main` borrows nothing.
        unsafe { OwnThread::start_borrowing(sh, Box::new(main)) }
    }

    /// # Safety
    ///
    /// The result must be dropped before anything that `main` borrows.
    pub(in crate::unsafe_core) unsafe fn start_borrowing(
        sh: &Shell,
        main: Main<'_>,
    ) -> io::Result<OwnThread> {
        extern "C" fn run(main: *mut c_void) -> *mut c_void {
            // SAFETY: this is the box from below, which only this thread has.
            let main: Box<Main<'_>> = unsafe { Box::from_raw(main.cast()) };
            main();
            ptr::null_mut()
        }

        let main: *mut Main<'_> = Box::into_raw(Box::new(main));
        let mut attributes: MaybeUninit<libc::pthread_attr_t> = MaybeUninit::uninit();
        let mut id: MaybeUninit<libc::pthread_t> = MaybeUninit::uninit();
        // SAFETY: libc fills in the attributes and the id before they are read. The box
        // belongs to the thread if that starts, and is otherwise still ours.
        unsafe {
            let mut error: i32 = libc::pthread_attr_init(attributes.as_mut_ptr());
            if error == 0 {
                libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_SIZE);
                error = tracking::starting_own(sh, || {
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

    /// Lets the thread run on, and never joins it.
    pub(crate) fn abandon(self) {
        // SAFETY: the thread has not been joined, and now never is.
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
