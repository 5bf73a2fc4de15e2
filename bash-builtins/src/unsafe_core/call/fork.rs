//! What is done around each fork of the process. `bash-sys/c/fork.c` calls these hooks.

use super::events::Event;
use super::{entry, handover};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals::{mask, suppressed};
use crate::unsafe_core::interpose::stdio::output;
use crate::unsafe_core::interpose::{spawn, threads};
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::HOOKS;

pub(in crate::unsafe_core) fn install_hooks() {
    HOOKS.after_fork.set(after_fork);
    HOOKS.before_fork.set(before_fork);
}

/// A library of hand-written builtins has no hooks. This gives it two that only send
/// [`Event::AnyFork`] and [`Event::InFork`].
pub(in crate::unsafe_core) fn ensure_events_are_sent() {
    extern "C" fn send_any_fork() {
        Shell::current().inspect(|sh| entry::enter_fork_listeners(sh, Event::AnyFork));
    }

    extern "C" fn send_in_fork(is_child: bool) {
        if let Some(sh) = Shell::current().filter(|_| is_child) {
            entry::enter_fork_listeners(sh, Event::InFork);
        }
    }

    if !HOOKS.before_fork.is_set() {
        HOOKS.after_fork.set(send_in_fork);
        HOOKS.before_fork.set(send_any_fork);
    }
}

extern "C" fn before_fork() {
    let Some(sh) = Shell::current() else { return };
    entry::enter_fork_listeners(sh, Event::AnyFork);
    if frame::shell_in_call().is_some() {
        // The library itself is forking, which it does to start a program.
        return spawn::before_spawn();
    }
    entry::enter_listeners(sh, Event::BeforeFork);
}

extern "C" fn after_fork(is_child: bool) {
    if !is_child {
        return;
    }
    let Some(sh) = Shell::current() else {
        // Another thread has forked. Its program must not inherit the blocked signals.
        frame::note_librarys_fork();
        return mask::unblock_all();
    };
    threads::forked(sh);
    entry::enter_fork_listeners(sh, Event::InFork);
    suppressed::unblock_sigchld(sh);
    handover::note_new_subshell(sh);
    match frame::shell_in_call() {
        Some(_) => frame::note_librarys_fork(),
        // SAFETY: no call is running, so it is bash that has forked.
        None => unsafe { output::forked(sh) },
    }
}
