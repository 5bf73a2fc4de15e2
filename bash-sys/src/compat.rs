//! Functions that hide the differences between bash's versions and build options.

mod in_use;
mod tables;

pub use tables::{assoc_create, assoc_guess, assoc_reserve};

// For `bash-builtins` alone. These change without notice.
#[doc(hidden)]
pub use {
    in_use::{array_exchange, array_move, is_in_nested_code, visit_stack},
    tables::variable_lookup,
};

use crate::constants::*;
use crate::symbols::*;
use crate::types::{ARRAY, HASH_TABLE, arrayind_t};
use crate::version::release;
use std::ffi::{CStr, c_char, c_int};
use std::ptr;

/// Whether bash replaces `malloc` by its own, which is not thread-safe.
#[inline]
pub fn has_own_malloc() -> bool {
    present::sh_xmalloc()
}

/// Whether an indexed array takes memory for every index up to its highest.
#[inline]
pub fn has_dense_arrays() -> bool {
    present::array_resize()
}

/// Whether `READLINE_POINT` counts characters, rather than bytes.
pub fn readline_point_counts_characters() -> bool {
    release() >= (5, 0, 0)
}

/// Whether `handler` is bash's `termsig_sighandler`, which records a fatal signal so that
/// the shell dies of it at its next check.
#[doc(hidden)]
pub fn is_fatal_signal_handler(handler: usize) -> bool {
    handler == crate::symbols::fatal_signal_handler().addr()
}

/// `original_pgrp`, which bash before 5.3 sets to -1 in a job that is no simple command.
/// From 5.3 it does so in every subshell, so this is null there.
fn mark_of_job() -> *mut c_int {
    match release() < (5, 3, 0) {
        true => crate::original_pgrp(),
        false => ptr::null_mut(),
    }
}

/// Whether bash has forked this very process for `&` or `coproc`.
///
/// `subshell_environment` alone misses `( ... ) &` on 4.4, and `( ( ... ) ) &` everywhere.
///
/// # Safety
///
/// The rules of the [crate] apply, and [`prepare_new_fork`] has run in this process.
#[doc(hidden)]
pub unsafe fn is_background_job() -> bool {
    use crate::{SUBSHELL_ASYNC, SUBSHELL_COMSUB};
    // SAFETY: plain variables of bash, of which the second may be null.
    unsafe {
        *subshell_environment() & (SUBSHELL_ASYNC | SUBSHELL_COMSUB) == SUBSHELL_ASYNC
            || mark_of_job().as_ref() == Some(&-1)
    }
}

/// Replaces an inherited -1 in `original_pgrp`. Bash treats every negative number alike.
///
/// # Safety
///
/// The rules of the [crate] apply, and `fork` has not yet returned to bash.
#[doc(hidden)]
pub unsafe fn prepare_new_fork() {
    // SAFETY: a plain variable of bash, or null.
    if let Some(group @ &mut -1) = unsafe { mark_of_job().as_mut() } {
        *group = -2;
    }
}

/// Whether `function` is bash's own `trap`.
#[doc(hidden)]
pub fn is_trap_builtin(function: crate::BuiltinFunction) -> bool {
    function as usize == crate::symbols::trap_function().addr()
}

/// Whether `set -e` ends the shell before it acts on a fatal signal that is waiting.
#[doc(hidden)]
pub fn errexit_precedes_fatal_signals() -> bool {
    release() < (5, 2, 0)
}

/// Whether readline has set the terminal's modes, or is running a key's command.
///
/// # Safety
///
/// The rules of the [crate] apply.
#[doc(hidden)]
pub unsafe fn readline_has_terminal() -> bool {
    let (prepared, dispatching, completing) = (0x4, 0x20, 0x4000);
    // SAFETY: the pointer is to a global of readline, or null in a bash built without it.
    let state = unsafe { rl_readline_state().as_ref() };
    state.is_some_and(|state| state & (prepared | dispatching | completing) != 0)
}

/// Makes it safe for the running command of a `bind -x` to bind its own key again.
/// Binding the key frees the command's text, in which bash 4.4 would then look for
/// another line. So if 4.4 has read all of that text, this points its parser at an empty
/// string that is never freed. In later versions it does nothing.
///
/// # Safety
///
/// The rules of the [crate] apply, and nothing has freed the command yet.
pub unsafe fn let_go_of_key_command() {
    /// The start of 4.4's `BASH_INPUT`.
    #[repr(C)]
    struct Input {
        kind: c_int,
        name: *const c_char,
        unread: *const c_char,
    }
    const FROM_STRING: c_int = 3;

    // SAFETY: `bash_input` is only read in 4.4, where it starts like `Input`. The caller
    // guarantees that the unread text is still allocated. That empty string is replaced
    // by another: the NUL of `dist_version`, which bash never frees or changes.
    unsafe {
        if release() < (5, 0, 0)
            && let Some(input) = bash_input().cast::<Input>().as_mut()
            && input.kind == FROM_STRING
            && *input.unread == 0
        {
            let version: &CStr = CStr::from_ptr(*dist_version());
            input.unread = version.as_ptr().add(version.count_bytes());
        }
    }
}

/// The number of the command line for which bash is expanding `PS0`, as `\#` showed it in
/// the prompt. It is `None` if a command is running instead. Bash 4.4 cannot tell the two
/// cases apart, so there it is the number of the running command.
///
/// # Safety
///
/// The rules of the [crate] apply.
pub unsafe fn number_of_starting_command() -> Option<c_int> {
    // SAFETY: both are globals of bash, and the caller is on the shell's thread.
    let (number, is_executing) = unsafe { (*current_command_number(), *executing() != 0) };
    if release() < (5, 0, 0) {
        return Some(number - 1);
    }
    (!is_executing).then_some(number)
}

/// Whether the name of a special variable can start with this byte. It is a quick test to
/// make before [`is_special_variable`].
#[inline]
pub fn may_start_special_variable(initial: u8) -> bool {
    matches!(initial, b'A'..=b'Z' | b'h' | b'i')
}

/// Whether bash caches something that it derives from this variable, so that a
/// change must be followed by [`variable_changed`].
pub fn is_special_variable(name: &[u8]) -> bool {
    // A bash that is newer than the list may have more special variables, so there every
    // name that starts with a capital counts as one.
    is_known_special_variable(name)
        || (release() >= (5, 4, 0) && name.first().is_some_and(u8::is_ascii_uppercase))
}

/// Whether the variable is special in some bash up to 5.3.
#[rustfmt::skip]
pub fn is_known_special_variable(name: &[u8]) -> bool {
    matches!(
        name,
        b"BASH_COMPAT" | b"BASH_XTRACEFD" | b"CHILD_MAX" | b"COLUMNS" | b"COMP_WORDBREAKS"
            | b"EXECIGNORE" | b"FUNCNEST" | b"GLOBIGNORE" | b"GLOBSORT" | b"HISTCONTROL"
            | b"HISTFILESIZE" | b"HISTIGNORE" | b"HISTSIZE" | b"HISTTIMEFORMAT" | b"HOME"
            | b"HOSTFILE" | b"IFS" | b"IGNOREEOF" | b"LANG" | b"LC_ALL" | b"LC_COLLATE"
            | b"LC_CTYPE" | b"LC_MESSAGES" | b"LC_NUMERIC" | b"LC_TIME" | b"LINES" | b"MAIL"
            | b"MAILCHECK" | b"MAILPATH" | b"OPTERR" | b"OPTIND" | b"PATH" | b"POSIXLY_CORRECT"
            | b"PS0" | b"TERM" | b"TERMCAP" | b"TERMINFO" | b"TEXTDOMAIN" | b"TEXTDOMAINDIR"
            | b"TZ" | b"histchars" | b"ignoreeof"
    )
}

/// Makes bash update what it has cached from a special variable.
///
/// # Safety
///
/// The rules of the [crate] apply. It can jump.
pub unsafe fn variable_changed(name: &CStr) {
    // SAFETY: the name is a C string, and the caller is on the shell's thread and guards
    // against a jump.
    unsafe {
        stupidly_hack_special_variables(name.as_ptr());
        if name == c"PS0" {
            update_ps0_prompt();
        }
    }
}

/// `ps0_prompt` points to the value of `PS0` from the prompt until the line has been read, so
/// it would dangle after a change in between.
///
/// # Safety
///
/// The rules of the [crate] apply.
pub(crate) unsafe fn update_ps0_prompt() {
    // SAFETY: the caller's promise.
    unsafe {
        if *interactive_shell() != 0 {
            *ps0_prompt() = get_string_value(c"PS0".as_ptr());
        }
    }
}

/// Whether an element of `trap_list` is the address that bash puts there, instead
/// of a string, while it runs the SIGCHLD trap.
pub fn is_trap_marker(code: *const c_char) -> bool {
    code.cast() == trap_marker()
}

/// Evaluates arithmetic. `None` means that bash has reported an error.
///
/// # Safety
///
/// The rules of the [crate] apply. It can jump.
pub unsafe fn evaluate_arithmetic(expression: *const c_char) -> Option<i64> {
    let mut valid: c_int = 0;
    // SAFETY: each branch passes what that version's prototype takes.
    let value: i64 = unsafe {
        if release() >= (5, 0, 0) {
            evalexp(expression, 0, &mut valid)
        } else {
            evalexp_without_flags(expression, &mut valid)
        }
    };
    (valid != 0).then_some(value)
}

/// Runs `body`, which runs shell code, so that the code cannot end the builtin by
/// replacing the process. Inside `( )`, early releases of 5.2 `exec` the last
/// command of a sourced file, and the very first do so in `eval` too.
///
/// # Safety
///
/// The rules of the [crate] apply.
#[inline]
pub unsafe fn keeping_process<T>(body: impl FnOnce() -> T) -> T {
    let flags: *mut c_int = subshell_environment();
    // SAFETY: it is a global of bash, and the caller is on the shell's thread.
    // `SUBSHELL_FORK` keeps it non-zero, so bash still knows that this is a subshell.
    unsafe {
        let before: c_int = *flags;
        if before & SUBSHELL_PAREN == 0 || !((5, 2, 0)..(5, 2, 37)).contains(&release()) {
            return body();
        }
        *flags = before & !SUBSHELL_PAREN | SUBSHELL_FORK;
        let result: T = body();
        *flags = before;
        result
    }
}

/// Runs `setter`, which must not unwind. Before 5.1, bash calls setters while it is
/// freeing the table of temporary variables, so there `temporary_env` is set to null
/// until `setter` returns.
///
/// # Safety
///
/// The rules of the [crate] apply, and `setter` runs no shell code.
pub unsafe fn in_setter<T>(setter: impl FnOnce() -> T) -> T {
    if release() >= (5, 1, 0) {
        return setter();
    }
    // SAFETY: it is a global of bash, and the caller is on the shell's thread. Only a
    // command creates a new table, and `setter` runs none, so none is overwritten.
    unsafe {
        let table: *mut HASH_TABLE = temporary_env().replace(ptr::null_mut());
        let result: T = setter();
        *temporary_env() = table;
        result
    }
}

/// Runs shell code as `eval` does. The caller keeps the string.
///
/// # Safety
///
/// The rules of the [crate] apply. It can jump.
pub unsafe fn evaluate_code(code: *mut c_char) -> c_int {
    let mut flags: c_int = SEVAL_NOHIST | SEVAL_NOFREE;
    if release() >= (5, 2, 15) {
        flags |= SEVAL_NOOPTIMIZE;
    }
    // SAFETY: the caller passes a C string, which `SEVAL_NOFREE` keeps bash from freeing,
    // and guards against a jump.
    unsafe { evalstring(code, c"eval".as_ptr(), flags) }
}

/// The first fields of `ARRAY` before 5.2.
#[repr(C)]
struct OldArrayHead {
    kind: c_int,
    max_index: arrayind_t,
    num_elements: c_int,
}

/// The first fields of `ARRAY` from 5.2, in both implementations.
#[repr(C)]
struct ArrayHead {
    max_index: arrayind_t,
    num_elements: arrayind_t,
}

/// The number of elements, and the highest index (-1 if there is none).
///
/// # Safety
///
/// `array` must be a live array of bash.
#[inline]
pub unsafe fn array_extent(array: *const ARRAY) -> (usize, arrayind_t) {
    // SAFETY: the caller passes a live array, and each branch reads that version's
    // layout.
    let (length, last) = unsafe {
        if release() >= (5, 2, 0) {
            let head: &ArrayHead = &*array.cast();
            (head.num_elements as usize, head.max_index)
        } else {
            let head: &OldArrayHead = &*array.cast();
            (head.num_elements as usize, head.max_index)
        }
    };
    (length, if length == 0 { -1 } else { last })
}
