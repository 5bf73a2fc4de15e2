//! Starts programs and threads, with functions that glibc has in several versions.

use crate::checked;
use bash_builtins::{Error, Result};
use std::ffi::{CString, c_char, c_int};
use std::ptr::{null, null_mut};
use std::{mem, thread};

/// Waits for the program if it starts. Some emulators hide whether it does.
pub fn program(function: &str, path: &str) -> Result<()> {
    let spawn = match function {
        "posix_spawn" => libc::posix_spawn,
        "posix_spawnp" => libc::posix_spawnp,
        _ => return Err(Error::Usage),
    };
    let path: CString = CString::new(path)?;
    let words: [*mut c_char; 2] = [path.as_ptr().cast_mut(), null_mut()];
    let mut child: libc::pid_t = 0;
    // SAFETY: the path is a C string, both lists end with null, and neither is changed.
    unsafe {
        let error: c_int = spawn(
            &mut child,
            path.as_ptr(),
            null(),
            null(),
            words.as_ptr(),
            words[1..].as_ptr(),
        );
        if error == 0 {
            checked(libc::waitpid(child, null_mut(), 0))?;
        }
    }
    Ok(())
}

/// The size of the stack of a thread that has asked for `wanted`.
pub fn stack_of(wanted: usize) -> Result<usize> {
    // SAFETY: the attributes are filled before they are read, and are destroyed once.
    let measure = || unsafe {
        let (mut attributes, mut size): (libc::pthread_attr_t, usize) = (mem::zeroed(), 0);
        assert_eq!(
            libc::pthread_getattr_np(libc::pthread_self(), &mut attributes),
            0
        );
        libc::pthread_attr_getstacksize(&attributes, &mut size);
        libc::pthread_attr_destroy(&mut attributes);
        size
    };
    Ok(thread::Builder::new()
        .stack_size(wanted)
        .spawn(measure)?
        .join()
        .unwrap())
}
