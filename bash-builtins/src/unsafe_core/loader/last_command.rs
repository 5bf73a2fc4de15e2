//! Keeps bash from replacing the process by the last program of `-c`, `( )` or `$( )`, which
//! would skip the exit handler.
//!
//! Bash does not do that while any signal is trapped. So we mark SIGSTOP as trapped, and
//! leave its code as it is, so that `trap` lists nothing new. That signal is never caught, and
//! no job ever dies of it, so the mark has no other effect.

use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{BuiltinFunction, WORD_LIST, builtin};
use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::ptr;

pub(in crate::unsafe_core) fn prevent_exec(sh: &Shell) {
    mark(sh);
    wrap_trap(sh);
}

fn code_of_sigstop() -> *mut *mut c_char {
    bash_sys::trap_list()
        .cast::<*mut c_char>()
        .wrapping_add(libc::SIGSTOP as usize)
}

fn mark(_: &Shell) {
    // SAFETY: `trap_list` has an element for each signal, which is null for no code.
    // `set_signal` cannot jump, and puts a copy of its code there, which we may free.
    unsafe {
        // From 5.2, a signal that the script ignores does not count.
        if bash_sys::signal_is_trapped(libc::SIGSTOP) != 0
            && code_of_sigstop().read().addr() != libc::SIG_IGN
        {
            return;
        }
        let code: *mut c_char = code_of_sigstop().replace(ptr::null_mut());
        bash_sys::set_signal(libc::SIGSTOP, c":".as_ptr());
        bash_sys::xfree(code_of_sigstop().replace(code).cast());
    }
}

/// Bash's `trap`, while ours has its place.
static REAL_TRAP: ShellLocal<Cell<Option<BuiltinFunction>>> = ShellLocal::new(Cell::new(None));

/// `trap - STOP` removes the mark, and so does the first `trap` in a subshell. This sets it
/// again, whichever library has set it, so one library's wrapper serves all.
unsafe extern "C" fn trap_keeping_mark(words: *mut WORD_LIST) -> c_int {
    let Some(sh) = Shell::current() else { return 1 };
    // SAFETY: bash is the caller, and may jump out of this frame, which owns nothing.
    unsafe {
        let was_marked: bool = bash_sys::signal_is_trapped(libc::SIGSTOP) != 0;
        let status: c_int = bash_sys::trap_builtin(words);
        if was_marked {
            mark(sh);
        }
        status
    }
}

/// The function of `trap` in bash's table. The reference is valid until bash runs.
fn function_of_trap<'a>(_: &Shell) -> Option<&'a mut BuiltinFunction> {
    // SAFETY: a lookup, which gives null or an entry. Bash writes to those too.
    let entry: &mut builtin =
        unsafe { bash_sys::builtin_address_internal(c"trap".as_ptr(), 1).as_mut()? };
    entry.function.as_mut()
}

/// Only bash's own function is wrapped. A pointer to another library's would dangle.
fn wrap_trap(sh: &Shell) {
    if REAL_TRAP.on(sh).get().is_none()
        && let Some(function) = function_of_trap(sh)
        && bash_sys::compat::is_trap_builtin(*function)
    {
        REAL_TRAP
            .on(sh)
            .set(Some(std::mem::replace(function, trap_keeping_mark)));
    }
}

/// Gives bash its `trap` back, before the library is unmapped.
pub(super) fn unwrap_trap(sh: &Shell) {
    if let Some(real) = REAL_TRAP.on(sh).take()
        && let Some(function) = function_of_trap(sh)
        && ptr::fn_addr_eq(*function, trap_keeping_mark as BuiltinFunction)
    {
        *function = real;
    }
}
