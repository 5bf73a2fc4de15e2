//! The end of the process, or of the library's mapping. Bash tells a builtin of neither,
//! but libc runs a library's exit handlers at both. `bash-sys/c/exit.c` has the one that we use.

use super::last_command;
use super::refusal::with_enable_refused;
use crate::unsafe_core::call::events::Event;
use crate::unsafe_core::call::{entry, guard, handover};
use crate::unsafe_core::frame::{self, PENDING_JUMP, Role};
use crate::unsafe_core::interpose::descriptors::{left_open, script};
use crate::unsafe_core::interpose::stdio::{Traps, background_work, failed_print, output};
use crate::unsafe_core::interpose::{environment, threads};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::unsafe_core::spin_lock::Locked;
use bash_sys::fork::generation;
use bash_sys::private_libc::{self, HOOKS};
use std::cell::Cell;
use std::ffi::c_int;
use std::time::Duration;
use std::{ptr, thread};

static HAS_SENT_EXIT: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
static IS_EXITING_IN_CALL: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
/// The status with which a thread of the SDK has called `exit`, and the generation of its process.
static REQUESTED_STATUS: Locked<Option<(c_int, u32)>> = Locked::new(None);

pub(super) fn install_hooks(sh: &Shell) {
    HOOKS.before_exit.set(before_exit);
    HOOKS.last_before_unmap.set(last_before_unmap);
    register_handler(sh);
}

pub(super) fn register_handler(_: &Shell) {
    if !HOOKS.at_exit.is_set() {
        HOOKS.at_exit.set(at_exit);
        // SAFETY: the hook is set, and this is the shell's thread.
        unsafe { private_libc::register_exit_hook() };
    }
}

/// This runs again if a destructor calls `exit`, and then goes on with what is left.
extern "C" fn at_exit(is_unmapping: bool) {
    let Some(sh) = Shell::current() else { return };
    if !is_unmapping {
        return end_all(sh);
    }
    threads::refuse_all(sh);
    with_enable_refused(sh, || end_all(sh));
}

extern "C" fn last_before_unmap() {
    let Some(sh) = Shell::current() else { return };
    output::free_buffer(sh);
    environment::free_copies(sh);
    script::forget_flagged(sh);
    // SAFETY: no other code of the library runs after this hook.
    unsafe { left_open::close_all(sh) };
}

fn end_all(sh: &Shell) {
    if !HAS_SENT_EXIT.on(sh).replace(true) {
        entry::enter_listeners(sh, Event::Exit);
    }
    entry::enter_listeners(sh, Event::DropState);
    // SAFETY: this is the shell's thread.
    while frame::ensure_usable(sh).is_ok() && unsafe { private_libc::has_thread_locals() } {
        entry::enter_from_libc(sh, Role::Callback, drop_thread_local);
    }
    entry::enter_listeners(sh, Event::Unmap);
    last_command::unwrap_trap(sh);
}

fn drop_thread_local(sh: &Shell) {
    // SAFETY: `end_all` has found one. This is when libc itself would drop it: at exit, or
    // when no code of the library is running.
    failed_print::without_panics(sh, || unsafe { private_libc::drop_thread_local() });
}

/// Makes `std::process::exit` act as the shell's `exit`.
extern "C" fn before_exit(status: c_int, owner: c_int) {
    if frame::is_librarys_fork() {
        return;
    }
    if let Some(sh) = frame::shell_in_call() {
        exit_shell(sh, status);
    } else if threads::is_sdks(owner) {
        // Only the shell's thread can run a trap. It is waiting for this one, unless Ctrl-C
        // has abandoned the work, which must then not end the shell.
        REQUESTED_STATUS.with(|requested| {
            if !background_work::is_abandoned() {
                *requested = Some((status, generation()));
            }
        });
        loop {
            thread::sleep(Duration::MAX);
        }
    }
}

/// For the shell's thread, while it waits for a thread of the SDK.
pub(crate) fn exit_if_requested(sh: &Shell) {
    if let Some((status, process)) = REQUESTED_STATUS.with(Option::take)
        && process == generation()
    {
        exit_shell(sh, status);
    }
}

/// Whether the shell is exiting under a call that will never return.
pub(crate) fn is_exiting_in_call(sh: &Shell) -> bool {
    IS_EXITING_IN_CALL.on(sh).get()
}

/// Ends the shell from where we are. Bash's `exit` would jump out of the Rust frames, whose
/// memory a thread may still be using.
fn exit_shell(sh: &Shell, status: c_int) {
    let status: c_int = status & 0xff;
    IS_EXITING_IN_CALL.on(sh).set(true);
    // SAFETY: the hook is set, and this is the shell's thread.
    unsafe { private_libc::register_exit_hook() };
    PENDING_JUMP.on(sh).set(None);
    // What the EXIT trap prints must not go to a capture, which nobody will read.
    output::flush_all(sh, Traps::Defer);
    // SAFETY: this is the shell's thread.
    unsafe { bash_sys::guard::restore_streams() };
    // SAFETY: the closure cannot panic, and owns nothing.
    let _ = unsafe { guard::call(sh, || bash_sys::bash_logout()) };
    PENDING_JUMP.on(sh).set(None);
    handover::to_bash(sh, Traps::Defer);
    // SAFETY: both functions catch the jumps of the EXIT trap, and never return. Some errors
    // in that trap run bash's whole unwind list, which would bring back the jump buffer of an
    // enclosing `eval`, so the list is emptied first.
    frame::nest(sh, Role::Outside, ptr::null_mut(), || unsafe {
        bash_sys::clear_unwind_protect_list(0);
        *bash_sys::last_command_exit_value() = status;
        match *bash_sys::subshell_environment() {
            0 => bash_sys::exit_shell(status),
            _ => bash_sys::subshell_exit(status),
        }
    });
}
