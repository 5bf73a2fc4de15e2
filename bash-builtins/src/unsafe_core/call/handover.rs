//! All that is done when control passes from bash to library code, and back.
//!
//! That happens at the start and the end of a call, and around each guarded call into
//! bash. Most libraries need nothing set up, and most calls leave nothing to restore, so
//! each direction tests one flag of `frame`, and keeps the work in a cold function.

use super::events::{self, Event};
use crate::unsafe_core::frame::{self, NEEDS_RESTORE, NEEDS_SETUP, RawIo, Role};
use crate::unsafe_core::interpose::signals::{self, handlers, sigint, suppressed};
use crate::unsafe_core::interpose::stdio::{Traps, output, read_ahead, stdin_lines};
use crate::unsafe_core::interpose::{descriptors, directory, environment, in_use, raw_io};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;

/// Whether this process is a fork in which no call has begun yet.
static IS_NEW_SUBSHELL: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

/// Bash has called the library.
#[inline]
pub(super) fn begin_call(sh: &Shell, role: Role) {
    if NEEDS_SETUP.load(Relaxed) || role == Role::Callback {
        set_up_new_call(sh);
    }
}

#[cold]
fn set_up_new_call(sh: &Shell) {
    let role: Role = frame::current(sh).role;
    let send = |event: Event| events::listeners(sh, event).for_each(|listener| (listener.run)(sh));
    if role == Role::Callback {
        raw_io::prepare(sh, RawIo::Opens);
    }
    if in_use::THREADS.is_used() || in_use::ENVIRON.is_used() {
        environment::begin_call(sh);
    }
    set_up(sh);
    if role == Role::Fork {
        return;
    }
    if IS_NEW_SUBSHELL.on(sh).take() {
        // Later calls are quick again, unless there is another reason for the flag. No
        // thread can be setting it now, since a fork leaves only this one.
        let has_listener: bool = events::listeners(sh, Event::Call).next().is_some();
        NEEDS_SETUP.store(in_use::any() || has_listener, Relaxed);
        // Only on Linux can the private libc see a wait for a thread, and warn then.
        #[cfg(not(target_os = "linux"))]
        crate::unsafe_core::interpose::threads::warn_of_lost_threads();
        send(Event::NewSubshell);
    }
    if role != Role::Accessor {
        send(Event::Call);
    }
}

/// Bash has returned to a call that is still running.
#[inline]
pub(in crate::unsafe_core) fn resume_call(sh: &Shell) {
    if NEEDS_SETUP.load(Relaxed) || frame::current(sh).raw_io != RawIo::None {
        set_up(sh);
    }
}

#[cold]
fn set_up(sh: &Shell) {
    if frame::current(sh).role == Role::Outside {
        return;
    }
    if in_use::THREADS.is_used() {
        frame::show_call_to_threads(sh);
    }
    // A thread may be waiting for a program, which bash's handler would reap. A thread
    // that another library starts inherits the mask too, and so never runs that handler.
    if in_use::may_have_threads() {
        suppressed::block_sigchld(sh);
    }
    if in_use::THREADS.is_used() || in_use::ENVIRON.is_used() {
        environment::update(sh);
    }
    stdin_lines::drop_stale_input(sh);
    if in_use::SIGNAL_HANDLERS.is_used() {
        handlers::put_in_force(sh);
    }
    let least: RawIo = match in_use::OTHER_LIBRARIES.is_used() {
        true => RawIo::OpensAndWrites,
        false => RawIo::None,
    };
    raw_io::prepare(sh, least);
}

/// Bash is about to run. Leaves streams, descriptors and signals as it expects them.
#[inline(always)]
pub(in crate::unsafe_core) fn to_bash(sh: &Shell, traps: Traps) {
    output::flush_all(sh, traps);
    to_bash_after_flush(sh);
}

/// [`to_bash`], for a caller that has written the output itself.
#[inline(always)]
pub(super) fn to_bash_after_flush(sh: &Shell) {
    restore_all_but_sigint(sh);
    sigint::release(sh);
}

/// [`to_bash`], except that our handler for SIGINT stays in place.
#[inline(always)]
pub(super) fn to_bash_deferring_sigint(sh: &Shell) {
    output::flush_all(sh, Traps::Defer);
    restore_all_but_sigint(sh);
}

#[inline(always)]
fn restore_all_but_sigint(sh: &Shell) {
    read_ahead::give_back(sh);
    if NEEDS_RESTORE.load(Relaxed) {
        restore(sh);
    }
}

#[cold]
fn restore(sh: &Shell) {
    output::note_failure_of_threads(sh);
    signals::count_interrupt(sh);
    // From here on no other thread changes what is restored below.
    frame::hide_call_from_threads(sh);
    stdin_lines::give_back(sh);
    directory::tell_bash(sh);
    environment::give_environ_back(sh);
    descriptors::placeholders::release(sh);
    signals::restore(sh);
    // That takes a lock which `fork` holds meanwhile, in glibc 2.28 to 2.35.
    if in_use::OTHER_LIBRARIES.is_used() && frame::current(sh).role != Role::Fork {
        // SAFETY: this is the shell's thread. The hook was set with the others.
        unsafe { private_libc::keep_exit_hook_first() };
    }
    NEEDS_RESTORE.store(false, Relaxed);
}

/// Makes the next call send [`Event::NewSubshell`].
pub(super) fn note_new_subshell(sh: &Shell) {
    IS_NEW_SUBSHELL.on(sh).set(true);
    frame::mark_needs_setup();
}

/// Cancels a pending [`Event::NewSubshell`], so that neither exit nor unloading sends it.
pub(super) fn forget_new_subshell(sh: &Shell) {
    IS_NEW_SUBSHELL.on(sh).set(false);
}
