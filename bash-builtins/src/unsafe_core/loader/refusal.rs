//! Makes a builtin fail with a message instead of running.

use crate::status::Status;
use crate::unsafe_core::call::entry::enter;
use crate::unsafe_core::frame::Role;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::Shell;
use bash_sys::{BuiltinFunction, WORD_LIST, builtin};
use std::ffi::c_int;
use std::ptr;

#[cold]
pub(crate) fn refuse(reason: &str) -> c_int {
    message::error(reason.as_bytes());
    Status::FAILURE.into()
}

/// Makes `enable` refuse while `body` runs. The `enable` that called us holds a
/// pointer into the table of builtins, which another would move.
pub(super) fn with_enable_refused<T>(_: &Shell, body: impl FnOnce() -> T) -> T {
    unsafe extern "C" fn refusing_enable(_: *mut WORD_LIST) -> c_int {
        let mut body = |_: &Shell| refuse("not possible while a builtin is unloaded or replaced");
        // SAFETY: bash is the caller, and `body` owns nothing.
        unsafe { enter(Role::Command, ptr::null_mut(), &mut body) }.unwrap_or(1)
    }

    struct Restore(*mut builtin, Option<BuiltinFunction>);

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: without `enable`, the table has not moved.
            unsafe { (*self.0).function = self.1 }
        }
    }

    // SAFETY: the table is writable, and only used on this thread.
    let _restore: Option<Restore> = unsafe {
        let enable: *mut builtin = bash_sys::builtin_address_internal(c"enable".as_ptr(), 1);
        (!enable.is_null()).then(|| Restore(enable, (*enable).function.replace(refusing_enable)))
    };
    body()
}
