//! Iterates over bash's scopes (its `VAR_CONTEXT` list) and their variables.

use super::arrays::Table;
use super::shell_var::ShellVar;
use crate::fault::Fallible;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::Shell;
use bash_sys::{BUCKET_CONTENTS, HASH_TABLE, VAR_CONTEXT};
use std::ffi::CStr;
use std::iter;
use std::ptr::NonNull;

/// Every scope, from the innermost to the global one. The list must not change while the
/// iterator is in use.
fn scopes(_: &Shell) -> impl Iterator<Item = *mut VAR_CONTEXT> {
    // SAFETY: `shell_variables` points to a live scope, and so does each `down` pointer,
    // except that of the global scope, which is null.
    unsafe {
        let outwards =
            |&scope: &*mut VAR_CONTEXT| Some((*scope).down).filter(|next| !next.is_null());
        iter::successors(Some(*bash_sys::shell_variables()), outwards)
    }
}

/// Finds a variable in this one scope, which must have come from [`scopes`].
fn variable_in(scope: *mut VAR_CONTEXT, name: &CStr) -> Option<ShellVar> {
    // SAFETY: the scope comes from `scopes`, so it is live. Its table is null, or live
    // with entries that point to variables.
    unsafe {
        ShellVar::new(
            Table::new((*scope).table)?
                .bucket(name)?
                .as_ref()
                .data
                .cast(),
        )
    }
}

/// The scope that holds a variable; `None` for a temporary one.
pub(super) fn scope_of(sh: &Shell, var: ShellVar) -> Option<*mut VAR_CONTEXT> {
    scopes(sh).find(|&scope| variable_in(scope, var.name()) == Some(var))
}

/// The variables that have this name, from the innermost scope outwards. A temporary
/// variable is not among them.
pub(super) fn variables_named(sh: &Shell, name: &CStr) -> impl Iterator<Item = ShellVar> {
    scopes(sh).filter_map(move |scope| variable_in(scope, name))
}

/// The tables of every scope, and that of the temporary variables.
fn tables(sh: &Shell) -> impl Iterator<Item = Table<'static>> {
    // SAFETY: the scopes are live, and each table is null or live.
    unsafe {
        let temporaries: *mut HASH_TABLE = *bash_sys::temporary_env();
        let tables = scopes(sh).map(|scope| (*scope).table).chain([temporaries]);
        tables.filter_map(|table| Table::new(table))
    }
}

/// The hash table entry that points to this variable; `None` if it is in no table.
pub(super) fn entry_of(sh: &Shell, var: ShellVar) -> Option<NonNull<BUCKET_CONTENTS>> {
    let mut entries = tables(sh).filter_map(|table| table.bucket(var.name()));
    // SAFETY: the entry has just been found in a live table.
    entries.find(|entry| unsafe { entry.as_ref().data } == var.as_ptr().cast())
}

/// All variables, including shadowed and temporary ones. None may be added or removed
/// while the iterator is in use.
pub(super) fn every_variable(sh: &Shell) -> impl Iterator<Item = ShellVar> {
    let entries = tables(sh).flat_map(Table::buckets);
    // SAFETY: each entry of these tables points to a live variable.
    entries.filter_map(|(_, variable)| unsafe { ShellVar::new(variable.cast()) })
}

/// The names of the variables that start with `prefix`, as `${!prefix@}` lists them.
pub(crate) fn names(sh: &Shell, prefix: Text<'_>) -> Fallible<Vec<BashString>> {
    frame::ensure_usable(sh)?;
    // SAFETY: the call runs no getter, so it cannot jump. The caller of this bash
    // function owns the vector that it returns, and the strings in it.
    Ok(prefix.with_c(|prefix| unsafe {
        BashString::own_all(bash_sys::all_variables_matching_prefix(prefix.as_ptr()))
    }))
}
