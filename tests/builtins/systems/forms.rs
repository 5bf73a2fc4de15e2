//! The functions that the `libc` crate lacks. Where a platform has no form for large files
//! or for 64-bit time, that name stands for the plain function.

use libc::{FILE, iovec, mmsghdr, msghdr};
use std::ffi::{c_char, c_int, c_uint, c_void};

macro_rules! forms {
    ($platforms:meta; $(fn $name:ident $parameters:tt -> $result:ty = $plain:literal;)*) => {
        unsafe extern "C" {$(
            #[cfg_attr(not($platforms), link_name = $plain)]
            pub fn $name $parameters -> $result;
        )*}
    };
}

forms! {
    target_env = "gnu";
    fn lockf64(fd: c_int, command: c_int, length: i64) -> c_int = "lockf";
    fn mkostemps64(name: *mut c_char, suffix: c_int, flags: c_int) -> c_int = "mkostemps";
    fn freopen64(path: *const c_char, mode: *const c_char, old: *mut FILE) -> *mut FILE = "freopen";
    fn fallocate64(fd: c_int, mode: c_int, at: i64, size: i64) -> c_int = "fallocate";
    fn posix_fallocate64(fd: c_int, at: i64, size: i64) -> c_int = "posix_fallocate";
    fn ftruncate64(fd: c_int, size: i64) -> c_int = "ftruncate";
    fn truncate64(path: *const c_char, size: i64) -> c_int = "truncate";
    fn pwrite64(fd: c_int, data: *const c_void, size: usize, at: i64) -> isize = "pwrite";
    fn pwritev64(fd: c_int, parts: *const iovec, count: c_int, at: i64) -> isize = "pwritev";
    fn pwritev64v2(fd: c_int, parts: *const iovec, count: c_int, at: i64, flags: c_int) -> isize = "pwritev2";
}

forms! {
    all(target_env = "gnu", target_pointer_width = "32");
    fn __fcntl_time64(fd: c_int, command: c_int, ...) -> c_int = "fcntl";
    fn __sendmsg64(fd: c_int, message: *const msghdr, flags: c_int) -> isize = "sendmsg";
    fn __sendmmsg64(fd: c_int, messages: *mut mmsghdr, count: c_uint, flags: c_int) -> c_int = "sendmmsg";
    fn __recvmsg64(fd: c_int, message: *mut msghdr, flags: c_int) -> isize = "recvmsg";
    fn __recvmmsg64(fd: c_int, messages: *mut mmsghdr, count: c_uint, flags: c_int, limit: *mut c_void) -> c_int = "recvmmsg";
}

unsafe extern "C" {
    #[cfg(target_env = "gnu")]
    pub fn getpt() -> c_int;
    pub fn pidfd_open(process: libc::pid_t, flags: c_uint) -> c_int;
    pub fn pidfd_getfd(process: c_int, fd: c_int, flags: c_uint) -> c_int;
    pub static stdout: *mut FILE;
}

#[cfg(not(target_env = "gnu"))]
pub unsafe fn getpt() -> c_int {
    // SAFETY: it touches no memory.
    unsafe { libc::posix_openpt(libc::O_RDWR) }
}
