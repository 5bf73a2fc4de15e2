//! What library code needs from the moment that it takes over from bash, and what
//! bash must find again afterwards.

use crate::unsafe_core::frame::{self, Cover, Role};
use crate::unsafe_core::interpose::signals::quiet_signals;
use crate::unsafe_core::interpose::stdio::output;
use crate::unsafe_core::interpose::{descriptors, environment, signals, threads};
use crate::unsafe_core::presence::{self, Need};
use crate::unsafe_core::shell::{Hook, Shell, ShellLocal};
use std::cell::Cell;

static IN_NEW_PROCESS: Hook = ShellLocal::new(Cell::new(None));
static AT_EACH_CALL: Hook = ShellLocal::new(Cell::new(None));

/// Runs `greeter` in each subshell, before any other code of the library.
pub(crate) fn in_new_process(sh: &Shell, greeter: fn(&Shell)) {
    IN_NEW_PROCESS.on(sh).set(Some(greeter));
}

/// Runs `greeter` whenever bash calls a builtin or a handler.
#[cfg_attr(not(feature = "log"), expect(dead_code))]
pub(crate) fn at_each_call(sh: &Shell, greeter: fn(&Shell)) {
    AT_EACH_CALL.on(sh).set(Some(greeter));
    Need::Greeter.set();
}

/// Bash has called the library.
#[inline]
pub(crate) fn begin(sh: &Shell, role: Role) {
    if Need::any() || role == Role::Callback {
        greet(sh);
    }
}

#[cold]
fn greet(sh: &Shell) {
    if frame::current(sh).role == Role::Callback {
        cover(sh, Cover::Descriptors);
    }
    provide(sh);
    if frame::current(sh).role == Role::Fork {
        return;
    }
    if Need::NewProcess.take() {
        // Threads cannot be watched elsewhere, so the warning cannot wait.
        #[cfg(not(target_os = "linux"))]
        threads::warn_if_missed();
        IN_NEW_PROCESS.on(sh).get().inspect(|greeter| greeter(sh));
    }
    if frame::current(sh).role != Role::Accessor {
        AT_EACH_CALL.on(sh).get().inspect(|greeter| greeter(sh));
    }
}

/// Bash has returned to the library.
#[inline]
pub(crate) fn resume(sh: &Shell) {
    if Need::any() || frame::current(sh).cover != Cover::Seen {
        provide(sh);
    }
}

#[cold]
fn provide(sh: &Shell) {
    if frame::current(sh).role == Role::Outside {
        return;
    }
    if Need::Threads.is_set() {
        presence::show_to_threads(sh);
    }
    // A thread may wait for a program. One that another library starts inherits the
    // mask, and so never runs bash's handler, which changes the table of jobs.
    if !threads::is_alone() {
        quiet_signals::hold_sigchld(sh);
    }
    if Need::Threads.is_set() || Need::Environment.is_set() {
        environment::update(sh);
    }
    let least: Cover = match Need::OtherLibraries.is_set() {
        true => Cover::Everything,
        false => Cover::Seen,
    };
    cover(sh, least);
}

/// Prepares the rest of this call for system calls that cannot be seen.
pub(crate) fn cover(sh: &Shell, least: Cover) {
    frame::update(sh, |frame| frame.cover = frame.cover.max(least));
    let cover: Cover = frame::current(sh).cover;
    if cover >= Cover::Descriptors {
        descriptors::reserve(sh);
    }
    if cover == Cover::Everything {
        // A failure is noted in the frame.
        let _ = output::drain(sh);
        quiet_signals::mute_sigpipe(sh);
        quiet_signals::survive_file_limit(sh);
    }
}

/// A value that has a destructor may own a descriptor, or come to.
#[inline]
pub(crate) fn cover_owner<T>(sh: &Shell, _: &T) {
    if std::mem::needs_drop::<T>() {
        cover(sh, Cover::Descriptors);
    }
}

/// Bash is about to run.
#[inline]
pub(crate) fn end(sh: &Shell) {
    if presence::has_traces() {
        tidy(sh);
    }
}

#[cold]
fn tidy(sh: &Shell) {
    output::adopt_failure_of_threads(sh);
    signals::latch_stop(sh);
    presence::end_visit(sh);
    descriptors::release(sh);
    quiet_signals::restore(sh);
}
