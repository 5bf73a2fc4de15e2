//! Forks twice, so that the script's `wait`, `jobs` and `$!` never see the new process.

use crate::unsafe_core::call::panic;
use crate::unsafe_core::interpose::descriptors::syscalls::checked;
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use std::ffi::c_int;
use std::io;

/// Runs `prepare` in a child, and waits for that. The child then forks a process that runs
/// `main`, and both exit. They have every signal blocked, so that no handler of bash runs.
///
/// # Safety
///
/// Neither closure runs code of bash.
pub(in crate::unsafe_core) unsafe fn fork<T>(
    prepare: impl FnOnce() -> io::Result<T>,
    main: impl FnOnce(T),
) -> io::Result<()> {
    // This also keeps bash's handler from reaping the child.
    let _blocked: AllBlocked = AllBlocked::new();
    let mut status: c_int = 0;
    // SAFETY: neither new process returns from here, or runs code of bash.
    unsafe {
        let child: libc::pid_t = checked(libc::fork())?;
        if child == 0 {
            let outcome = panic::catch(|| -> io::Result<()> {
                let prepared: T = prepare()?;
                if checked(libc::fork())? == 0 {
                    main(prepared);
                }
                libc::_exit(0)
            });
            let errno: Option<c_int> = outcome.ok().and_then(|result| result.err()?.raw_os_error());
            libc::_exit(errno.unwrap_or(libc::EAGAIN));
        }
        libc::waitpid(child, &mut status, 0);
    }
    match libc::WEXITSTATUS(status) {
        0 => Ok(()),
        errno => Err(io::Error::from_raw_os_error(errno)),
    }
}
