//! Keeps a child's status out of bash's reach.
//!
//! Bash reaps every child of the shell, in its SIGCHLD handler and whenever it
//! waits for a command of its own. So the program is a grandchild: the process
//! between waits for it, and reports its id and then its status through a pipe.

use crate::api::io::descriptor::checked;
use crate::unsafe_core::boundary::signals::AllBlocked;
use crate::unsafe_core::boundary::thread::Shell;
use std::ffi::c_int;
use std::os::fd::RawFd;
use std::os::unix::process::CommandExt;
use std::process::{self, Command};
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::{io, mem, ptr};

/// Gives the monitor, whose standard streams are the program's.
pub(super) fn spawn(_: &Shell, command: &mut Command, report: RawFd) -> io::Result<process::Child> {
    // A command keeps its hook for good, so it is disarmed for a later spawn.
    let armed: Arc<AtomicI32> = Arc::new(AtomicI32::new(report));
    let report: Arc<AtomicI32> = armed.clone();
    // SAFETY: the hook runs in a fork of the shell's thread, where bash itself runs
    // these functions before each `exec`.
    unsafe {
        command.pre_exec(move || match report.load(Relaxed) {
            -1 => Ok(()),
            report => split(report),
        });
    }
    // When `exec` fails, the standard library waits for the monitor itself.
    let blocked: AllBlocked = AllBlocked::new();
    let monitor: io::Result<process::Child> = command.spawn();
    drop(blocked);
    armed.store(-1, Relaxed);
    monitor
}

/// Returns in the process that goes on to be the program.
unsafe fn split(report: RawFd) -> io::Result<()> {
    // SAFETY: the caller is a fresh fork of bash, with every signal blocked.
    unsafe {
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        let program: libc::pid_t = checked(libc::fork())?;
        if program != 0 {
            watch(program, report);
        }
        // An interactive bash ignores SIGTERM and SIGQUIT, which would be inherited.
        bash_sys::reset_terminating_signals();
        bash_sys::restore_original_signals();
        let mut none: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, ptr::null_mut());
    }
    Ok(())
}

unsafe fn watch(program: libc::pid_t, report: RawFd) -> ! {
    let send = |number: c_int| drop(bash_sys::write::unobserved(0, &number.to_ne_bytes()));
    // SAFETY: this process ends here, so no owner misses a descriptor. It must not
    // keep any pipe open for the program's readers.
    unsafe {
        libc::dup2(report, 0);
        close_from_one();
        send(program);
        let mut status: c_int = 0;
        if libc::waitpid(program, &mut status, 0) == program {
            send(status);
        }
        libc::_exit(0)
    }
}

unsafe fn close_from_one() {
    // SAFETY: the caller gives up its descriptors.
    unsafe {
        #[cfg(target_os = "linux")]
        if libc::syscall(libc::SYS_close_range, 1, std::ffi::c_uint::MAX, 0) == 0 {
            return;
        }
        for fd in 1..libc::sysconf(libc::_SC_OPEN_MAX).clamp(1024, 65536) {
            libc::close(fd as RawFd);
        }
    }
}
