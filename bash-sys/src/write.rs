//! Sees what this library writes to descriptors. The work is in `c/write.c`.

use crate::private_libc::HOOKS;
use std::ffi::{c_int, c_void};

/// Watches the writes that this library, Rust's standard library included,
/// makes on the shell's thread.
#[repr(C)]
#[derive(Debug)]
pub struct Observer {
    /// Runs before a write to descriptor 1 or 2. On `false` the data is dropped,
    /// and the write reports success.
    pub before: extern "C" fn(fd: c_int) -> bool,
    /// Runs after a failed write, and returns the `errno` to report.
    pub failed: extern "C" fn(fd: c_int, errno: c_int) -> c_int,
}

unsafe extern "C" {
    fn bash_sys_write_unobserved(fd: c_int, data: *const c_void, size: usize) -> isize;

    /// `writev(2)`, unseen by the observer. `parts` is an array of `struct iovec`.
    // For `bash-builtins` alone. It changes without notice.
    #[doc(hidden)]
    #[link_name = "bash_sys_writev_unobserved"]
    pub fn unobserved_vectored(fd: c_int, parts: *const c_void, count: c_int) -> isize;

    /// `fflush(3)`, unseen by the observer.
    // As above.
    #[doc(hidden)]
    #[link_name = "bash_sys_fflush_unobserved"]
    pub fn flush_unobserved(stream: *mut c_void) -> c_int;
}

/// Installs the observer. It replaces any earlier one, and also the two hooks by which
/// `bash-builtins` keeps its output in order.
///
/// # Safety
///
/// Call it on the shell's thread.
pub unsafe fn observe(observer: &'static Observer) {
    HOOKS.before_write.set(observer.before);
    HOOKS.write_failed.set(observer.failed);
}

/// `write(2)`, unseen by the observer.
pub fn unobserved(fd: c_int, data: &[u8]) -> std::io::Result<usize> {
    // SAFETY: the pointer and the size describe one slice.
    let written: isize = unsafe { bash_sys_write_unobserved(fd, data.as_ptr().cast(), data.len()) };
    usize::try_from(written).map_err(|_| std::io::Error::last_os_error())
}
