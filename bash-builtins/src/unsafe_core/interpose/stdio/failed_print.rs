//! Tells the panic of a `println!` that could not write from a bug.
//!
//! Only a panic hook learns where a panic comes from. Ours is installed when a write to
//! standard output or error has failed, in front of whichever hook the library has by then.

use super::blocked;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc::HOOKS;
use std::cell::Cell;
use std::panic::{self, PanicHookInfo};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

/// The file of the standard library whose only panics are those of the printing macros.
const PRINTING_MACROS: &str = "library/std/src/io/stdio.rs";

static IS_INSTALLED: AtomicBool = AtomicBool::new(false);
static IS_LAST_PANIC: AtomicBool = AtomicBool::new(false);
static PANIC_WOULD_ABORT: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

pub(super) fn install_hooks() {
    HOOKS.hides_failed_print.set(hides_failed_print);
}

/// Our panic hook owns this, so that we learn when it has been replaced.
struct Installed;

impl Drop for Installed {
    fn drop(&mut self) {
        IS_INSTALLED.store(false, Relaxed);
        IS_LAST_PANIC.store(false, Relaxed);
    }
}

/// The frame has the failure, so a `println!` need not panic where that would abort the shell.
extern "C" fn hides_failed_print() -> bool {
    if signals::is_in_handler() {
        return false;
    }
    if thread::panicking() || Shell::current().is_some_and(|sh| PANIC_WOULD_ABORT.on(sh).get()) {
        return true;
    }
    expect();
    false
}

/// A printing macro may panic next. If so, its message is not shown: the call reports the
/// write error instead.
pub(super) fn expect() {
    if thread::panicking() || IS_INSTALLED.swap(true, Relaxed) {
        return;
    }
    let (report, installed) = (panic::take_hook(), Installed);
    panic::set_hook(Box::new(move |info: &PanicHookInfo<'_>| {
        let _owned: &Installed = &installed;
        let is_ours: bool = info
            .location()
            .is_some_and(|location| location.file().ends_with(PRINTING_MACROS));
        IS_LAST_PANIC.store(is_ours, Relaxed);
        if !is_ours || !frame::is_in_call() {
            report(info);
        } else if let Some(sh) = Shell::current()
            && blocked::is_suspended(sh)
        {
            // A trap has called `println!` inside the `println!` that it has interrupted.
            frame::note_write_error(sh, libc::EBUSY);
        }
    }));
}

/// Whether the last panic was that of a printing macro.
pub(crate) fn is_last_panic() -> bool {
    IS_LAST_PANIC.load(Relaxed)
}

/// [`is_last_panic`], for a panic that has been caught.
pub(crate) fn take_last_panic() -> bool {
    IS_LAST_PANIC.swap(false, Relaxed)
}

/// Runs code in which any panic aborts, such as the destructor of a thread-local.
pub(crate) fn without_panics(sh: &Shell, body: impl FnOnce()) {
    let outer: bool = PANIC_WOULD_ABORT.on(sh).replace(true);
    body();
    PANIC_WOULD_ABORT.on(sh).set(outer);
}
