//! Connects the library's private libc to the modules that act on its calls.

use super::{entry, handover};
use crate::unsafe_core::frame::{Cover, Role};
use crate::unsafe_core::interpose::descriptors::file_locks;
use crate::unsafe_core::interpose::signals::quiet_signals;
use crate::unsafe_core::interpose::stdio::{background_work, output};
use crate::unsafe_core::interpose::{descriptors, environment, threads};
use crate::unsafe_core::presence::{self, Need};
use crate::unsafe_core::shell::{Hook, Shell, ShellLocal};
use bash_sys::private_libc::{self, Hooks};
use std::cell::Cell;
use std::io::{self, StdoutLock};

static BEFORE_FORK: Hook = ShellLocal::new(Cell::new(None));
static STDOUT: ShellLocal<Cell<Option<StdoutLock<'static>>>> = ShellLocal::new(Cell::new(None));

pub(crate) fn install(_: &Shell) {
    static HOOKS: Hooks = Hooks {
        before_open: descriptors::before_open,
        before_open_in_place: descriptors::reserve_from_any_thread,
        after_open: descriptors::after_open,
        duplicate: descriptors::duplicate,
        replaced: descriptors::replaced,
        before_lock: file_locks::before_lock,
        before_dlopen,
        before_other_write: output::before_other_write,
        before_stream_write,
        is_abandoned: background_work::is_abandoned,
        failed_on_thread: output::failed_on_thread,
        before_spawn,
        getenv: environment::getenv,
        before_thread: threads::before_thread,
        after_thread: threads::after_thread,
        waits_for_thread: threads::waits_for_thread,
        may_be_stuck: threads::may_be_stuck,
        waited_long: threads::waited_long,
        before_fork,
        after_fork,
    };
    private_libc::set_hooks(&HOOKS);
    if private_libc::needs_other_libraries() {
        expect_other_libraries();
    }
    if private_libc::reads_environ() {
        Need::Environment.set();
    }
}

/// Runs `preparer` whenever bash forks, for a subshell or for a program. With `None`
/// a fork costs nothing again.
pub(crate) fn before_each_fork(sh: &Shell, preparer: Option<fn(&Shell)>) {
    BEFORE_FORK.on(sh).set(preparer);
}

fn expect_other_libraries() {
    Need::OtherLibraries.set();
    // They may start threads unseen, which then call back.
    Need::Threads.set();
}

extern "C" fn before_dlopen() {
    expect_other_libraries();
    if let Some(sh) = presence::visiting_shell() {
        handover::cover(sh, Cover::Everything);
        quiet_signals::hold_sigchld(sh);
    }
}

extern "C" fn before_stream_write() {
    presence::visiting_shell().inspect(|sh| quiet_signals::mute_sigpipe(sh));
}

extern "C" fn before_spawn() {
    if let Some(sh) = presence::visiting_shell() {
        // A failure is noted in the frame.
        let _ = output::drain(sh);
        environment::update(sh);
        quiet_signals::hold_sigchld(sh);
    }
}

extern "C" fn before_fork() {
    let Some(sh) = Shell::current() else { return };
    if presence::visiting_shell().is_some() {
        // The library's own fork, which is for a program.
        return before_spawn();
    }
    if let Some(preparer) = BEFORE_FORK.on(sh).get() {
        entry::enter_without_jump(Role::Fork, &mut |sh| preparer(sh));
    }
    // Each call takes this lock, so a subshell must not inherit it from a thread.
    if !threads::is_alone() && !background_work::may_hold_stdout() {
        STDOUT.on(sh).set(Some(io::stdout().lock()));
    }
}

extern "C" fn after_fork(is_child: bool) {
    let Some(sh) = Shell::current() else {
        if is_child {
            quiet_signals::unblock_all();
        }
        return;
    };
    drop(STDOUT.on(sh).take());
    if is_child {
        threads::forked(sh);
        background_work::forked(sh);
        quiet_signals::release_sigchld(sh);
        Need::NewProcess.set();
    }
}
