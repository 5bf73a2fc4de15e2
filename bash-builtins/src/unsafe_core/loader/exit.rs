//! The end of the process, or of the library's mapping. Bash tells a builtin of neither,
//! but libc runs a library's `atexit` handlers at both.

use crate::unsafe_core::call::entry;
use crate::unsafe_core::call::events::Event;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::c_char;
use std::ptr;

pub(super) fn register_handler(sh: &Shell) {
    static IS_REGISTERED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

    extern "C" fn at_exit() {
        let Some(sh) = Shell::current() else { return };
        for event in [Event::Exit, Event::DropState, Event::Unmap] {
            entry::enter_listeners(sh, event);
        }
    }

    if !IS_REGISTERED.on(sh).replace(true) {
        // SAFETY: libc runs the handler before it unmaps this library.
        unsafe { libc::atexit(at_exit) };
    }
}

/// Keeps bash from replacing this process by the last program of `-c`, `( )` or `$( )`,
/// which would skip the `atexit` handler.
///
/// Bash does not do that while any signal is trapped. So this traps SIGKILL, which can never
/// be caught, and then removes the trap's code, so that `trap` does not list it.
pub(super) fn prevent_exec_of_last_command(_: &Shell) {
    // SAFETY: `trap_list` has an element for each signal. If `set_signal` sets the trap,
    // it puts a copy of the code there, which we may free. Bash accepts null for no code.
    unsafe {
        if bash_sys::signal_is_trapped(libc::SIGKILL) == 0 {
            bash_sys::set_signal(libc::SIGKILL, c":".as_ptr());
            let code: *mut *mut c_char = bash_sys::trap_list()
                .cast::<*mut c_char>()
                .add(libc::SIGKILL as usize);
            if bash_sys::signal_is_trapped(libc::SIGKILL) != 0 {
                bash_sys::xfree(code.replace(ptr::null_mut()).cast());
            }
        }
    }
}
