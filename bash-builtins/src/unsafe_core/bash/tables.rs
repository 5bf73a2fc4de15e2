//! Lookups in bash's tables: builtins, functions, aliases, programs, options and traps.
//! What is found is copied at once, since bash may free it when it runs again.

use super::execute::run;
use crate::fault::Fallible;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::Table;
use bash_sys::{BUILTIN_ENABLED, FUNC_EXTERNAL, FUNC_MULTILINE, alias_t, builtin};
use std::ffi::{CStr, CString, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::slice;

/// Every entry of bash's table of builtins, sorted by name. Those that have no
/// function are only topics of `help`.
///
/// # Safety
///
/// The table moves at the next `enable`: be done with it before bash runs.
pub(super) unsafe fn builtin_table<'a>(_: &Shell) -> &'a mut [builtin] {
    // SAFETY: bash keeps the table and its length in step.
    unsafe {
        let count: usize = *bash_sys::num_shell_builtins() as usize;
        slice::from_raw_parts_mut(*bash_sys::shell_builtins(), count)
    }
}

/// The builtins that are enabled, sorted.
pub(crate) fn builtin_names(sh: &Shell) -> Vec<String> {
    let is_enabled =
        |entry: &&builtin| entry.function.is_some() && entry.flags & BUILTIN_ENABLED != 0;
    // SAFETY: each entry has a name, which is copied at once.
    let mut names: Vec<String> = unsafe {
        let enabled = builtin_table(sh).iter().filter(is_enabled);
        enabled
            .map(|entry| Text::from_ptr(entry.name).to_lossy())
            .collect()
    };
    names.sort_unstable();
    names
}

/// The flags of the builtin of this name, if there is one and it is enabled.
pub(crate) fn builtin_flags(_: &Shell, name: &CStr) -> Option<c_int> {
    // SAFETY: the lookup gives null or an entry of the table.
    unsafe { bash_sys::builtin_address_internal(name.as_ptr(), 0).as_ref() }
        .map(|entry| entry.flags)
}

/// Whether there is such a builtin, even if `enable -n` has turned it off.
pub(crate) fn has_builtin(_: &Shell, name: &CStr) -> bool {
    // SAFETY: a lookup in a table.
    !unsafe { bash_sys::builtin_address_internal(name.as_ptr(), 1) }.is_null()
}

pub(crate) fn is_keyword(_: &Shell, name: &CStr) -> bool {
    // SAFETY: a lookup in a table.
    unsafe { bash_sys::find_reserved_word(name.as_ptr()) >= 0 }
}

pub(crate) fn has_function(_: &Shell, name: &CStr) -> bool {
    // SAFETY: a lookup in a table.
    unsafe { !bash_sys::find_function(name.as_ptr()).is_null() }
}

pub(crate) fn function_names(_: &Shell) -> Vec<String> {
    // SAFETY: the table is null or live, and its keys are copied at once.
    let table: Option<Table<'_>> = unsafe { Table::new(*bash_sys::shell_functions()) };
    table.map(Table::sorted_keys).unwrap_or_default()
}

pub(crate) fn function_text(sh: &Shell, name: &str) -> Fallible<Option<CString>> {
    // In a getter, bash may be using the buffer into which it prints commands.
    frame::ensure_code_may_run(sh)?;
    // SAFETY: a function's value is its body. Printing it neither jumps nor runs
    // code, and the text is copied at once.
    Ok(Text::new(name.as_bytes())?.with_c(|name| unsafe {
        let function = bash_sys::find_function(name.as_ptr()).as_ref()?;
        let flags = FUNC_MULTILINE | FUNC_EXTERNAL;
        let text = bash_sys::named_function_string(function.name, function.value.cast(), flags);
        Some(Text::from_ptr(text).to_c_string())
    }))
}

fn alias_table(_: &Shell) -> Option<Table<'_>> {
    // SAFETY: the variable is missing, null or a live table. Callers copy from it at once.
    unsafe { Table::new(*bash_sys::aliases().as_ref()?) }
}

pub(crate) fn alias(sh: &Shell, name: &CStr) -> Option<CString> {
    let bucket = alias_table(sh)?.bucket(name)?;
    // SAFETY: the table holds aliases, each with its text.
    let text: Text<'_> = unsafe { Text::from_ptr((*bucket.as_ref().data.cast::<alias_t>()).value) };
    Some(text.to_c_string())
}

pub(crate) fn alias_names(sh: &Shell) -> Vec<String> {
    alias_table(sh).map(Table::sorted_keys).unwrap_or_default()
}

/// The file that would run under this name: from the table of `hash`, or else from `PATH`.
pub(crate) fn find_file(sh: &Shell, name: &CStr, is_posix: bool) -> Fallible<Option<PathBuf>> {
    let path_of = |text: &[u8]| PathBuf::from(OsStr::from_bytes(text));
    let word: *const c_char = name.as_ptr();
    // SAFETY: the name outlives the calls, and each result is null or ours. The
    // search is guarded, since `PATH` may have a getter.
    unsafe {
        if name.to_bytes().contains(&b'/') {
            return Ok((bash_sys::executable_file(word) != 0).then(|| path_of(name.to_bytes())));
        }
        let remembered: *mut c_char = bash_sys::phash_search(word);
        if !remembered.is_null() {
            return Ok(Some(path_of(BashString::own(remembered).text().bytes())));
        }
        let found: *mut c_char = run(sh, || bash_sys::find_user_command(word))?;
        let owned: BashString = BashString::own(found);
        let path: &[u8] = owned.text().bytes();
        // With no `PATH`, the name comes back unchecked. Outside POSIX mode, a file
        // that cannot be executed counts if there is no other.
        let needs_check: bool = is_posix || path == name.to_bytes();
        let exists: bool =
            !found.is_null() && (!needs_check || bash_sys::executable_file(found) != 0);
        Ok(exists.then(|| path_of(path)))
    }
}

/// Whether an option of `set -o` is on, or `None` for an unknown name.
pub(crate) fn option(_: &Shell, name: &CStr) -> Option<bool> {
    // SAFETY: a lookup in a table.
    let value: c_int = unsafe { bash_sys::minus_o_option_value(name.as_ptr()) };
    (value >= 0).then_some(value > 0)
}

pub(crate) fn is_shopt_name(_: &Shell, name: &str) -> bool {
    // SAFETY: the vector and its strings are ours.
    let names: Vec<BashString> = unsafe { BashString::own_all(bash_sys::get_shopt_options()) };
    names
        .iter()
        .any(|known| known.text().bytes() == name.as_bytes())
}

/// A signal, or a condition such as `EXIT` or `ERR`, for which bash can have a trap.
#[derive(Clone, Copy)]
pub(crate) struct Signal(c_int);

impl Signal {
    /// Reads a name or a number, as `trap` does.
    pub(crate) fn decode(_: &Shell, name: &CStr) -> Option<Signal> {
        let flags: c_int = bash_sys::DSIG_NOCASE | bash_sys::DSIG_SIGPREFIX;
        // SAFETY: a lookup in a table.
        let number: c_int = unsafe { bash_sys::decode_signal(name.as_ptr(), flags) };
        (number >= 0).then_some(Signal(number))
    }

    /// The code of its trap, which is empty if the signal is ignored.
    pub(crate) fn trap(self, _: &Shell) -> Option<CString> {
        // SAFETY: the list has an element for each number that bash decodes. For a
        // trapped signal that is SIG_IGN, a marker or a string.
        unsafe {
            let code: *mut c_char = *bash_sys::trap_list()
                .cast::<*mut c_char>()
                .add(self.0 as usize);
            match code.addr() {
                libc::SIG_IGN => Some(CString::default()),
                _ if code.is_null() || bash_sys::signal_is_trapped(self.0) == 0 => None,
                _ if bash_sys::compat::is_trap_marker(code) => None,
                _ => Some(Text::from_ptr(code).to_c_string()),
            }
        }
    }
}
