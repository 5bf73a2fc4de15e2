//! In a test executable the private libc is part of the program, and has no hooks. Each
//! of its functions must reach libc's newest, and not itself. `.ci/platforms` also runs
//! this on an old glibc.

#![cfg(target_os = "linux")]

use std::ffi::{c_char, c_int, c_void};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::{self, Command};
use std::{io, ptr};

unsafe extern "C" {
    fn openpty(
        first: *mut c_int,
        second: *mut c_int,
        name: *mut c_char,
        modes: *const c_void,
        size: *const c_void,
    ) -> c_int;
}

#[test]
fn a_file_that_is_no_program_is_not_run_as_a_script() {
    const ENOEXEC: i32 = 8;
    let file: String = format!("{}/plain-{}", env!("CARGO_TARGET_TMPDIR"), process::id());
    fs::write(&file, "exit 0\n").unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o755)).unwrap();
    let result: io::Result<process::ExitStatus> = Command::new(&file).status();
    fs::remove_file(file).unwrap();
    assert_eq!(result.unwrap_err().raw_os_error(), Some(ENOEXEC));
}

#[test]
fn a_function_of_libutil_is_found() {
    assert!(!bash_sys::private_libc::HOOKS.before_open_in_place.is_set());
    let (mut first, mut second): (c_int, c_int) = (-1, -1);
    // SAFETY: it writes the two numbers, and the other pointers may be null.
    let result: c_int = unsafe {
        openpty(
            &mut first,
            &mut second,
            ptr::null_mut(),
            ptr::null(),
            ptr::null(),
        )
    };
    assert_eq!(result, 0, "{}", io::Error::last_os_error());
}
