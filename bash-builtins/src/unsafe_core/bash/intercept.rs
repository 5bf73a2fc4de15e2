//! Replaces a function of bash, where the shell has no hook: the builtins `fc` and `wait`,
//! and the function that readline calls before a completion.
//!
//! Bash then holds a pointer into this library. Two libraries must never chain such pointers,
//! because either may be unloaded first. So one library intercepts, and tells the others.

use crate::error::{Error, Result};
use crate::status::Status;
use crate::unsafe_core::call::entry::{enter, report};
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::frame::Role;
use crate::unsafe_core::loader::{self, cleanup};
use crate::unsafe_core::memory::{Text, Words};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{BuiltinFunction, WORD_LIST};
use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr;

/// Gets the arguments of a builtin. While it runs, the builtin's name means the real one again.
type Replacement = fn(&Shell, Vec<CString>) -> Result<Status>;
/// Bash's own function, and its replacement.
type Interception = Cell<Option<(BuiltinFunction, Replacement)>>;
type BeforeTab = fn(&Shell);
type TabHook = unsafe extern "C" fn() -> *mut c_char;

const BUILTINS: [(&CStr, BuiltinFunction); 2] =
    [(c"fc", on_builtin::<0>), (c"wait", on_builtin::<1>)];

/// For each of [`BUILTINS`].
static INTERCEPTED: ShellLocal<[Interception; 2]> = ShellLocal::new([const { Cell::new(None) }; 2]);
static BEFORE_TAB: ShellLocal<Cell<Option<BeforeTab>>> = ShellLocal::new(Cell::new(None));

/// A library of hand-written builtins runs no clean-up when it is unloaded.
static RESTORE_ALL: Listener = Listener::new(Event::Unmap, |sh| {
    (0..BUILTINS.len()).for_each(|index| restore(sh, index));
    sh.release_tab();
});

impl Shell {
    /// Has `replacement` run in the place of `fc`, until the library is unloaded.
    pub(crate) fn intercept_fc(&self, replacement: Replacement) {
        intercept(self, 0, replacement);
    }

    /// The same for `wait`.
    pub(super) fn intercept_wait(&self, replacement: Replacement) {
        intercept(self, 1, replacement);
    }

    /// Has `hook` run before bash looks for a completion, unless readline's hook is taken.
    /// It must not run shell code, since bash is in the middle of parsing.
    pub(crate) fn intercept_tab(&self, hook: BeforeTab) {
        // SAFETY: a plain variable of readline, which bash never sets, and a minimal bash lacks.
        if let Some(variable @ None) = unsafe { bash_sys::rl_completion_word_break_hook().as_mut() }
        {
            *variable = Some(on_tab);
            BEFORE_TAB.on(self).set(Some(hook));
            loader::listen(self, &RESTORE_ALL);
        }
    }

    /// Takes back [`intercept_tab`](Self::intercept_tab).
    pub(crate) fn release_tab(&self) {
        // SAFETY: as above.
        if let Some(variable) = unsafe { bash_sys::rl_completion_word_break_hook().as_mut() } {
            variable.take_if(|hook| ptr::fn_addr_eq(*hook, on_tab as TabHook));
        }
    }
}

/// Calls `access` with a builtin's function in bash's table, unless the builtin is a loaded one.
fn with_function<T>(
    _: &Shell,
    index: usize,
    access: impl FnOnce(&mut BuiltinFunction) -> T,
) -> Option<T> {
    let name: &CStr = BUILTINS[index].0;
    // SAFETY: a lookup, which gives null or an entry. Bash writes to those too.
    let entry = unsafe { bash_sys::builtin_address_internal(name.as_ptr(), 1).as_mut()? };
    entry
        .function
        .as_mut()
        .filter(|_| entry.handle.is_null())
        .map(access)
}

fn swap(sh: &Shell, index: usize, from: BuiltinFunction, to: BuiltinFunction) {
    with_function(sh, index, |function| {
        if ptr::fn_addr_eq(*function, from) {
            *function = to;
        }
    });
}

fn intercept(sh: &Shell, index: usize, replacement: Replacement) {
    if INTERCEPTED.on(sh)[index].get().is_none()
        && let Some(real) = with_function(sh, index, |function| {
            std::mem::replace(function, BUILTINS[index].1)
        })
    {
        INTERCEPTED.on(sh)[index].set(Some((real, replacement)));
        cleanup::at_last_unload(sh, move |sh| restore(sh, index));
        loader::listen(sh, &RESTORE_ALL);
    }
}

fn restore(sh: &Shell, index: usize) {
    if let Some((real, _)) = INTERCEPTED.on(sh)[index].take() {
        swap(sh, index, BUILTINS[index].1, real);
    }
}

unsafe extern "C" fn on_builtin<const INDEX: usize>(list: *mut WORD_LIST) -> c_int {
    let mut body = |sh: &Shell| -> c_int {
        let Some((real, replacement)) = INTERCEPTED.on(sh)[INDEX].get() else {
            return Status::FAILURE.into();
        };
        // SAFETY: bash's list of arguments, which is copied at once.
        let args: Vec<CString> = unsafe { Words::new(list) }.map(Text::to_c_string).collect();
        swap(sh, INDEX, BUILTINS[INDEX].1, real);
        let result: Result<Status> = replacement(sh, args);
        if INTERCEPTED.on(sh)[INDEX].get().is_some() {
            swap(sh, INDEX, real, BUILTINS[INDEX].1);
        }
        result.map_or_else(|error| report(sh, &error, Error::with_causes), c_int::from)
    };
    // SAFETY: bash is the caller, and `body` owns nothing.
    unsafe { enter(Role::Callback, ptr::null_mut(), &mut body) }.unwrap_or(1)
}

unsafe extern "C" fn on_tab() -> *mut c_char {
    let mut body = |sh: &Shell| -> c_int {
        BEFORE_TAB.on(sh).get().inspect(|hook| hook(sh));
        0
    };
    // SAFETY: bash is the caller, through readline, and `body` owns nothing.
    unsafe { enter(Role::Callback, ptr::null_mut(), &mut body) };
    // Null makes readline use its usual characters to break words.
    ptr::null_mut()
}
