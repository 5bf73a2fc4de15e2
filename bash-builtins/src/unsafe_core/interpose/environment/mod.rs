//! Shows the shell's exported variables to `getenv` and `environ`.
//!
//! Bash rebuilds `environ` only when it starts a program, so [`update`] does it for
//! library code. Bash's `getenv` walks its variables, which is only safe on the shell's
//! thread, so the other threads read a copy.
//!
//! | File | Job |
//! |---|---|
//! | `exports` | Reads bash's exports |
//! | `kept` | Keeps valid whatever `getenv` has returned |
//! | `for_threads` | The copy, and an `environ` that is not freed under a thread |

mod exports;
mod for_threads;
mod kept;

use super::in_use;
use super::stdio::background_work;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::{self, HOOKS};
use std::ffi::{CStr, c_char};
use std::ptr;

pub(crate) use exports::exports;
pub(in crate::unsafe_core) use for_threads::give_environ_back;

pub(super) fn install_hooks() {
    HOOKS.getenv.set(getenv);
    if private_libc::reads_environ() {
        in_use::ENVIRON.note();
    }
}

/// Brings `environ` up to date in the middle of a call, and the copy if there are threads.
pub(crate) fn update(sh: &Shell) {
    refresh(sh, in_use::may_have_threads());
}

/// [`update`], for when bash has just run. Bash itself may have freed its `environ` then, so
/// only the work of `Shell::blocking` is still taken to be reading it.
pub(in crate::unsafe_core) fn update_after_bash(sh: &Shell) {
    let is_awaited: bool = background_work::is_awaited();
    refresh(sh, is_awaited);
}

fn refresh(sh: &Shell, may_be_read: bool) {
    // SAFETY: a plain variable of bash.
    let is_outdated: bool = unsafe { *bash_sys::array_needs_making() != 0 }
        // In a getter, bash may be in the middle of rebuilding it.
        && frame::current(sh).role != Role::Accessor
        && frame::ensure_usable(sh).is_ok();
    if is_outdated && may_be_read {
        for_threads::replace(sh, exports::computed(sh).iter().map(|text| &**text));
        return for_threads::lend_as_environ(sh);
    }
    if is_outdated {
        give_environ_back(sh);
        // SAFETY: rebuilding cannot jump, since the only getters that it runs are bash's own.
        unsafe { bash_sys::maybe_make_export_env() };
    }
    if in_use::THREADS.is_used() {
        // SAFETY: the strings are only compared and copied, and bash does not run meanwhile.
        for_threads::replace(sh, unsafe { exports(sh) });
    }
}

/// A call begins, so the threads of an earlier one are taken to have finished reading.
pub(in crate::unsafe_core) fn begin_call(sh: &Shell) {
    if !frame::is_nested(sh) {
        for_threads::free_old_environs(sh);
    }
}

/// Frees all copies, once no code of the library can use them.
pub(crate) fn free_copies(sh: &Shell) {
    for_threads::free(sh);
    kept::free(sh);
}

/// # Safety
///
/// `name` is a C string.
unsafe extern "C" fn getenv(name: *const c_char) -> *const c_char {
    // SAFETY: the caller's promise.
    let name: &CStr = unsafe { CStr::from_ptr(name) };
    let Some(sh) = Shell::current() else {
        return for_threads::getenv(name);
    };
    // SAFETY: the value is copied before bash runs.
    unsafe { exports::value_of(sh, name) }.map_or(ptr::null(), |value| kept::address_of(sh, value))
}
