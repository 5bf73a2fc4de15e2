//! Runs shell code, functions and builtins.

use crate::error::{ErrorKind, Result};
use crate::fault::Fallible;
use crate::status::Status;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::first_output::{self, Output};
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::memory::{BashWords, Text, with_word_list};
use crate::unsafe_core::shell::Shell;
use bash_sys::{HASH_TABLE, VAR_CONTEXT, compat};
use std::ffi::{CString, c_char, c_int, c_void};
use std::os::fd::RawFd;
use std::{iter, ptr};

/// Calls a function of bash that runs code.
///
/// # Safety
///
/// As for [`guard::call`].
pub(super) unsafe fn run<T: Copy>(sh: &Shell, body: impl FnOnce() -> T + Copy) -> Fallible<T> {
    frame::ensure_code_may_run(sh)?;
    output::flush_all(sh, Traps::Defer);
    // SAFETY: the caller's promise.
    unsafe { run_prepared(sh, None, body) }
}

/// [`run`], after [`prepare`]. Standard output is sent to `stdout` meanwhile.
///
/// # Safety
///
/// As for [`guard::call`].
pub(super) unsafe fn run_prepared<T: Copy>(
    sh: &Shell,
    stdout: Option<RawFd>,
    body: impl FnOnce() -> T + Copy,
) -> Fallible<T> {
    first_output::announce(sh, Output::Possible);
    // SAFETY: the caller's promise; the two helpers own nothing.
    unsafe {
        compat::keeping_process(|| {
            guard::call_after_flush(sh, stdout, move || {
                let scope: *mut VAR_CONTEXT = push_temporary_env();
                let result: T = body();
                pop_temporary_env(scope);
                result
            })
        })
    }
}

/// Writes the output, and runs traps if that blocks. A trap may free a function or move the
/// table of builtins, so this comes before any lookup for [`run_prepared`].
#[inline]
pub(super) fn prepare(sh: &Shell) -> Fallible<()> {
    frame::ensure_code_may_run(sh)?;
    output::flush_all(sh, Traps::Run);
    frame::ensure_usable(sh)
}

const TEMPORARIES_TAG: *mut c_char = c"bash-builtins temporaries".as_ptr().cast_mut();

/// Turns the `X` of `X=1 builtin` into a scope, as `eval` does. Otherwise bash would discard
/// it after the first nested command. It gives that scope, or null.
///
/// # Safety
///
/// The caller is inside the guard.
unsafe fn push_temporary_env() -> *mut VAR_CONTEXT {
    unsafe extern "C" fn pop(_: *mut c_void) {
        // SAFETY: bash has unwound to the scope that was pushed below.
        unsafe { bash_sys::pop_scope(ptr::null_mut()) }
    }

    // SAFETY: the caller is inside the guard, which keeps the library mapped for as
    // long as bash may run `pop`. The scope owns the table now.
    unsafe {
        let table: *mut HASH_TABLE = bash_sys::temporary_env().replace(ptr::null_mut());
        if table.is_null() {
            return ptr::null_mut();
        }
        let scope: *mut VAR_CONTEXT = bash_sys::push_scope(bash_sys::VC_BLTNENV, table);
        bash_sys::begin_unwind_frame(TEMPORARIES_TAG);
        bash_sys::add_unwind_protect(pop, ptr::null_mut());
        scope
    }
}

/// # Safety
///
/// `scope` is from [`push_temporary_env`], and the code since has returned normally.
unsafe fn pop_temporary_env(scope: *mut VAR_CONTEXT) {
    if scope.is_null() {
        return;
    }
    // SAFETY: by the caller's promise, the scope is the innermost again. It is popped
    // without its table, which becomes the temporary environment once more.
    unsafe {
        let table: *mut HASH_TABLE = std::mem::take(&mut (*scope).table);
        bash_sys::run_unwind_frame(TEMPORARIES_TAG);
        *bash_sys::temporary_env() = table;
        *bash_sys::array_needs_making() = 1;
        compat::variable_changed(c"IFS");
    }
}

/// Whether a builtin that `enable -n` has turned off is found.
#[derive(Clone, Copy)]
pub(crate) enum Lookup {
    Enabled,
    Any,
}

/// Runs code as `eval` does, with standard output sent to `stdout` if there is one.
pub(crate) fn evaluate(sh: &Shell, code: &[u8], stdout: Option<RawFd>) -> Result<Status> {
    let mut code: Vec<u8> = Text::new(code)?.to_c_string().into_bytes_with_nul();
    let code: *mut c_char = code.as_mut_ptr().cast();
    prepare(sh)?;
    // SAFETY: the string is ours, and outlives the call.
    Ok(Status::from_raw(unsafe {
        run_prepared(sh, stdout, || compat::evaluate_code(code))?
    }))
}

pub(crate) fn call_function(sh: &Shell, name: &str, args: &[CString]) -> Result<Status> {
    prepare(sh)?;
    Text::new(name.as_bytes())?.with_c(|c_name| {
        // SAFETY: a lookup in a table.
        let function = unsafe { bash_sys::find_function(c_name.as_ptr()) };
        if function.is_null() {
            return Err(ErrorKind::NotFound.error(format_args!("{name}: not a function")));
        }
        // SAFETY: the list starts with the name. Bash copies it, and the function's
        // body, before it runs that.
        let status: c_int = with_word_list(c_name, args, |list| unsafe {
            run_prepared(sh, None, || {
                bash_sys::execute_shell_function(function, list)
            })
        })?;
        Ok(Status::from_raw(status))
    })
}

pub(crate) fn run_builtin(
    sh: &Shell,
    name: &str,
    args: &[CString],
    lookup: Lookup,
    stdout: Option<RawFd>,
) -> Result<Status> {
    prepare(sh)?;
    let words = iter::once(name.as_bytes()).chain(args.iter().map(CString::as_bytes));
    let words: BashWords = BashWords::new(sh, words)?;
    let list = words.as_ptr();
    // SAFETY: the list starts with the name, and is ours. The entry is used
    // before anything can move the table. The variables are set as bash sets
    // them for a builtin, and the guard restores the name.
    unsafe {
        let word: *mut c_char = (*(*list).word).word;
        let entry = bash_sys::builtin_address_internal(word, matches!(lookup, Lookup::Any).into());
        let Some(function) = entry.as_ref().and_then(|entry| entry.function) else {
            return Err(ErrorKind::NotFound.error(format_args!("{name}: not a shell builtin")));
        };
        let call = || -> c_int {
            *bash_sys::this_command_name() = word;
            *bash_sys::this_shell_builtin() = Some(function);
            *bash_sys::current_builtin() = entry;
            let status: c_int = function((*list).next);
            output::flush_c_streams();
            status
        };
        Ok(Status::from_raw(run_prepared(sh, stdout, call)?))
    }
}
