//! Gives a program from `Shell::spawn` the signals that bash gives its own commands.

use std::ffi::c_int;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{mem, ptr};

/// The signals that the program is to find blocked: those that are blocked now.
pub(crate) fn mask() -> libc::sigset_t {
    // SAFETY: zeros are a valid set, which libc fills.
    unsafe {
        let mut mask: libc::sigset_t = mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, ptr::null(), &mut mask);
        // Bash blocks SIGCHLD for its own sake while the last command of a pipeline runs.
        libc::sigdelset(&mut mask, libc::SIGCHLD);
        mask
    }
}

/// Resets this process's signals, and makes `command` start with them and with `mask`.
///
/// # Safety
///
/// The caller is a fork of the shell's thread that never returns to bash.
pub(crate) unsafe fn reset(command: &mut Command, is_at_prompt: bool, mask: libc::sigset_t) {
    // SAFETY: bash itself runs these functions in a fork, before each `exec`. The closure
    // only makes system calls.
    unsafe {
        if is_at_prompt {
            bash_sys::default_tty_job_signals();
        }
        bash_sys::reset_terminating_signals();
        bash_sys::restore_original_signals();
        // The standard library resets SIGPIPE, and this process cannot wait with SIGCHLD
        // ignored. If the script ignores either, the program gets that back at the last moment.
        let ignored: [Option<c_int>; 2] = [libc::SIGPIPE, libc::SIGCHLD]
            .map(|signal| (libc::signal(signal, libc::SIG_DFL) == libc::SIG_IGN).then_some(signal));
        command.pre_exec(move || {
            for signal in ignored.into_iter().flatten() {
                libc::signal(signal, libc::SIG_IGN);
            }
            libc::sigprocmask(libc::SIG_SETMASK, &mask, ptr::null_mut());
            Ok(())
        });
    }
}
