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

/// Brings `environ` up to date, and the copy if there are threads to read it.
pub(crate) fn update(sh: &Shell) {
    if is_outdated(sh) {
        if in_use::may_have_threads() {
            // One may be reading `environ`, whose strings a rebuild would free.
            for_threads::replace(sh, exports::computed(sh).iter().map(|text| &**text));
            return for_threads::lend_as_environ(sh);
        }
        rebuild(sh);
    }
    if in_use::THREADS.is_used() {
        // SAFETY: the strings are only compared and copied, and bash does not run meanwhile.
        for_threads::replace(sh, unsafe { exports(sh) });
    }
}

/// Between two calls, bash rebuilds `environ` whenever it starts a program. So no thread can
/// rely on it then, and the start of a call may do the same, which is cheaper than a copy.
pub(in crate::unsafe_core) fn begin_call(sh: &Shell) {
    if !frame::is_nested(sh) {
        for_threads::free_old_environs(sh);
        if is_outdated(sh) {
            rebuild(sh);
        }
    }
}

fn is_outdated(sh: &Shell) -> bool {
    // SAFETY: a plain variable of bash.
    let has_changed: bool = unsafe { *bash_sys::array_needs_making() != 0 };
    // In a getter, bash may be in the middle of rebuilding it.
    has_changed && frame::current(sh).role != Role::Accessor && frame::ensure_usable(sh).is_ok()
}

fn rebuild(sh: &Shell) {
    give_environ_back(sh);
    // SAFETY: this cannot jump, since the only getters that it runs are bash's own.
    unsafe { bash_sys::maybe_make_export_env() };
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
