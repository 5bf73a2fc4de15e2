//! What one signal does: a `struct sigaction`, and the system calls on it.

use bash_sys::private_libc::sigaction_unobserved;
use std::ffi::{c_int, c_void};
use std::{mem, ptr};

pub(super) type InfoHandler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// Its handler is `SIG_DFL`, `SIG_IGN`, or a function of the type that its flags say.
#[derive(Clone, Copy)]
pub(super) struct Action(libc::sigaction);

impl Action {
    pub(super) fn default() -> Action {
        // SAFETY: zeros are `SIG_DFL`, with no flags and an empty mask.
        Action(unsafe { mem::zeroed() })
    }

    pub(super) fn of_handler(handler: extern "C" fn(c_int), flags: c_int) -> Action {
        Action::default().with_handler(handler, flags)
    }

    /// # Safety
    ///
    /// `action` is valid as an argument of `sigaction`.
    pub(super) unsafe fn read(action: *const c_void) -> Action {
        // SAFETY: the caller's promise.
        Action(unsafe { action.cast::<libc::sigaction>().read() })
    }

    pub(super) fn into_raw(self) -> libc::sigaction {
        self.0
    }

    /// Asks the kernel. It gives `None` for a number that is no signal, or is libc's own.
    pub(super) fn current(signal: c_int) -> Option<Action> {
        let mut action: Action = Action::default();
        // SAFETY: this only writes to the struct.
        let result =
            unsafe { sigaction_unobserved(signal, ptr::null(), (&raw mut action.0).cast()) };
        (result == 0).then_some(action)
    }

    /// # Safety
    ///
    /// The action is replaced before its handler can be unmapped.
    pub(super) unsafe fn install(&self, signal: c_int) {
        // SAFETY: the caller's promise.
        unsafe { sigaction_unobserved(signal, (&raw const self.0).cast(), ptr::null_mut()) };
    }

    pub(super) fn handler(&self) -> libc::sighandler_t {
        self.0.sa_sigaction
    }

    pub(super) fn is_function(&self) -> bool {
        ![libc::SIG_DFL, libc::SIG_IGN].contains(&self.handler())
    }

    pub(super) fn flags(&self) -> c_int {
        self.0.sa_flags as c_int
    }

    pub(super) fn has(&self, flag: c_int) -> bool {
        self.flags() & flag != 0
    }

    /// The same mask, with another handler and other flags.
    pub(super) fn with_handler(mut self, handler: extern "C" fn(c_int), flags: c_int) -> Action {
        self.0.sa_sigaction = handler as libc::sighandler_t;
        self.0.sa_flags = (flags & !libc::SA_SIGINFO) as _;
        self
    }

    /// The same for a handler that takes three arguments.
    pub(super) fn with_info_handler(mut self, handler: InfoHandler, flags: c_int) -> Action {
        self.0.sa_sigaction = handler as libc::sighandler_t;
        self.0.sa_flags = (flags | libc::SA_SIGINFO) as _;
        self
    }

    /// Calls the handler, if it is a function, with what the kernel has passed to another.
    pub(super) fn call(&self, signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        if !self.is_function() {
            return;
        }
        // SAFETY: the flag tells the function's type.
        unsafe {
            match self.has(libc::SA_SIGINFO) {
                true => mem::transmute::<usize, InfoHandler>(self.handler())(signal, info, context),
                false => mem::transmute::<usize, extern "C" fn(c_int)>(self.handler())(signal),
            }
        }
    }
}
