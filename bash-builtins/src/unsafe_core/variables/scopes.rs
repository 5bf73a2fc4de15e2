//! Walks the scopes that hold variables.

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

/// Every scope, from the innermost. They must not change meanwhile.
fn scopes(_: &Shell) -> impl Iterator<Item = *mut VAR_CONTEXT> {
    // SAFETY: the list is live, and ends in the global scope.
    unsafe {
        let outwards =
            |&scope: &*mut VAR_CONTEXT| Some((*scope).down).filter(|next| !next.is_null());
        iter::successors(Some(*bash_sys::shell_variables()), outwards)
    }
}

fn variable_in(scope: *mut VAR_CONTEXT, name: &CStr) -> Option<ShellVar> {
    // SAFETY: the scope comes from `scopes`, and its table holds variables.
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

/// The variables of that name, from the innermost.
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

/// The entry that holds this very variable.
pub(super) fn entry_of(sh: &Shell, var: ShellVar) -> Option<NonNull<BUCKET_CONTENTS>> {
    let mut entries = tables(sh).filter_map(|table| table.bucket(var.name()));
    // SAFETY: the entry is live.
    entries.find(|entry| unsafe { entry.as_ref().data } == var.as_ptr().cast())
}

/// The variables of every scope, hidden ones included. They must not change
/// meanwhile.
pub(super) fn every_variable(sh: &Shell) -> impl Iterator<Item = ShellVar> {
    let entries = tables(sh).flat_map(Table::buckets);
    // SAFETY: the tables hold variables.
    entries.filter_map(|(_, variable)| unsafe { ShellVar::new(variable.cast()) })
}

/// As `${!prefix@}`.
pub(crate) fn names(sh: &Shell, prefix: Text<'_>) -> Fallible<Vec<BashString>> {
    frame::ensure_usable(sh)?;
    // SAFETY: it runs no getter, and the vector and its strings are ours.
    Ok(prefix.with_c(|prefix| unsafe {
        BashString::own_all(bash_sys::all_variables_matching_prefix(prefix.as_ptr()))
    }))
}
