//! The life of the monitor process: it starts the program, and waits for it.

use super::report;
use crate::unsafe_core::interpose::descriptors::syscalls::close_range;
use crate::unsafe_core::interpose::signals::for_program;
use std::ffi::c_int;
use std::os::fd::{AsRawFd, RawFd};
use std::process::{Child, Command};
use std::time::Duration;
use std::{mem, thread};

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
        for_program::reset(command, is_at_prompt, mask);
        let child: Child = match command.spawn() {
            Ok(child) => child,
            Err(error) => return report::send_failed(socket, &error),
        };
        let program = child.id() as libc::pid_t;
        let pipes: [Option<RawFd>; 3] = [
            child.stdin.as_ref().map(AsRawFd::as_raw_fd),
            child.stdout.as_ref().map(AsRawFd::as_raw_fd),
            child.stderr.as_ref().map(AsRawFd::as_raw_fd),
        ];
        // This comes before the report. Once the shell goes on and closes a pipe, no copy
        // here may keep that open.
        close_all_but(pipes.into_iter().flatten().chain([socket]).collect());
        report::send_running(socket, program, pipes);
        drop(child);
        if let Some(status) = wait(program, is_at_prompt) {
            report::send_end(socket, status);
        }
    }
}

fn wait(program: libc::pid_t, is_at_prompt: bool) -> Option<c_int> {
    let options: c_int = if is_at_prompt { libc::WUNTRACED } else { 0 };
    let mut status: c_int = 0;
    // SAFETY: `waitpid` only writes the status.
    while unsafe { libc::waitpid(program, &mut status, options) } == program {
        if !libc::WIFSTOPPED(status) {
            return Some(status);
        }
        undo_stop(program, libc::WSTOPSIG(status));
    }
    None
}

/// Continues a program that the terminal has stopped. It is not a job, so `fg` could not do
/// that, and the shell would wait for ever. Any other stop was intended, and is left alone.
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

/// # Safety
///
/// No owner of any other descriptor runs again.
unsafe fn close_all_but(mut kept: Vec<RawFd>) {
    kept.sort_unstable();
    let mut first: RawFd = 0;
    for fd in kept.into_iter().chain([RawFd::MAX]) {
        if first < fd {
            // SAFETY: the caller's promise.
            unsafe { close_range(first, fd - 1) };
        }
        first = fd.saturating_add(1);
    }
}
