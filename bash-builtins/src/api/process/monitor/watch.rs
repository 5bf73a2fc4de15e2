//! The life of the monitor process: it starts the program, and waits for it.

use super::report;
use crate::unsafe_core::interpose::descriptors::close_range;
use std::ffi::c_int;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::Duration;
use std::{io, mem, ptr, thread};

/// How often a program that needs the terminal asks for it again.
const RETRY: Duration = Duration::from_millis(50);

/// Reports on `socket`. `mask` has the signals that the program finds blocked.
///
/// # Safety
///
/// The caller is a fresh fork of the shell's thread, with every signal blocked. It
/// ends without using any descriptor again.
pub(super) unsafe fn run(command: &mut Command, socket: RawFd, mask: libc::sigset_t) {
    // SAFETY: plain variables of bash, and the caller's promise.
    unsafe {
        let is_at_prompt: bool =
            *bash_sys::interactive_shell() != 0 && *bash_sys::subshell_environment() == 0;
        let child: Child = match start(command, is_at_prompt, mask) {
            Ok(child) => child,
            Err(error) => return report::send_failed(socket, &error),
        };
        let program = child.id() as libc::pid_t;
        let pipes: [Option<RawFd>; 3] = [
            child.stdin.as_ref().map(AsRawFd::as_raw_fd),
            child.stdout.as_ref().map(AsRawFd::as_raw_fd),
            child.stderr.as_ref().map(AsRawFd::as_raw_fd),
        ];
        // Before the shell goes on, and expects what it closes to be closed.
        close_all_but(pipes.into_iter().flatten().chain([socket]).collect());
        report::send_running(socket, program, pipes);
        drop(child);
        if let Some(status) = wait(program, is_at_prompt) {
            report::send_end(socket, status);
        }
    }
}

/// Gives the program the signals that bash gives its own commands.
unsafe fn start(
    command: &mut Command,
    is_at_prompt: bool,
    mask: libc::sigset_t,
) -> io::Result<Child> {
    // SAFETY: bash itself runs these functions in a fork, before each `exec`. The hook
    // only makes system calls.
    unsafe {
        if is_at_prompt {
            bash_sys::default_tty_job_signals();
        }
        bash_sys::reset_terminating_signals();
        bash_sys::restore_original_signals();
        // The standard library resets the first, and we need the second.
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
    command.spawn()
}

fn wait(program: libc::pid_t, is_at_prompt: bool) -> Option<c_int> {
    let options: c_int = if is_at_prompt { libc::WUNTRACED } else { 0 };
    let mut status: c_int = 0;
    // SAFETY: it only writes the status.
    while unsafe { libc::waitpid(program, &mut status, options) } == program {
        if !libc::WIFSTOPPED(status) {
            return Some(status);
        }
        undo_stop(program, libc::WSTOPSIG(status));
    }
    None
}

/// The program is no job, so once the terminal has stopped it, no `fg` could continue
/// it, and the shell would wait for ever. Any other stop is somebody's wish.
fn undo_stop(program: libc::pid_t, signal: c_int) {
    // SAFETY: only the set is written. Continuing the group also clears what is pending.
    unsafe {
        let mut pending: libc::sigset_t = mem::zeroed();
        libc::sigpending(&mut pending);
        // Some programs answer Ctrl-Z with SIGSTOP.
        let is_ctrl_z: bool =
            signal == libc::SIGTSTP || libc::sigismember(&pending, libc::SIGTSTP) == 1;
        let needs_terminal: bool = [libc::SIGTTIN, libc::SIGTTOU].contains(&signal);
        if libc::getpgid(program) == libc::getpgrp() && (is_ctrl_z || needs_terminal) {
            if needs_terminal {
                thread::sleep(RETRY);
            }
            libc::kill(0, libc::SIGCONT);
        }
    }
}

unsafe fn close_all_but(mut kept: Vec<RawFd>) {
    kept.sort_unstable();
    let mut first: RawFd = 0;
    for fd in kept.into_iter().chain([RawFd::MAX]) {
        if first < fd {
            // SAFETY: the caller gives up its descriptors.
            unsafe { close_range(first, fd - 1) };
        }
        first = fd.saturating_add(1);
    }
}
