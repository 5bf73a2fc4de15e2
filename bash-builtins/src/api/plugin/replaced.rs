//! Remembers the compspecs, key bindings and functions that libraries have replaced, so
//! that they can be restored at unload.
//!
//! They are kept in an associative array that all libraries share. A key is a library's
//! prefix, a space, and the name of the resource, such as `completion git`. If library
//! B has replaced the entry of library A, and A is unloaded first, A copies the value
//! that it had saved to B's key. So the user's own value comes back in whatever order
//! the libraries are unloaded.

use super::names;
use crate::api::var::Var;
use crate::error::Result;
use crate::unsafe_core::shell::Shell;

fn table(sh: &Shell) -> Var<'_> {
    sh.var(format!("{}replaced", names::PREFIX)).global()
}

fn own_key(resource: &str) -> String {
    format!("{} {resource}", names::own_prefix())
}

/// Saves `current`, the value that this library is about to replace. It is empty if the
/// resource has no value. Does nothing if the value is this library's own.
pub(super) fn save(sh: &Shell, resource: &str, current: &[u8]) -> Result<()> {
    if names::is_own(current) {
        return Ok(());
    }
    take(sh, resource, current)?;
    table(sh).key(&own_key(resource)).set(current)
}

/// Changes the value that this library has saved. Unlike [`save`], it leaves alone what
/// other libraries have saved, so the order of the libraries stays the same.
pub(super) fn update(sh: &Shell, resource: &str, replaced: &[u8]) -> Result<()> {
    match names::is_own(replaced) {
        true => Ok(()),
        false => table(sh).key(&own_key(resource)).set(replaced),
    }
}

/// Whether `current` is this library's value, or that of another library which has
/// replaced ours, directly or through further libraries.
pub(super) fn chain_includes_own(sh: &Shell, resource: &str, current: &[u8]) -> Result<bool> {
    let mut current: Vec<u8> = current.to_vec();
    let mut others: Vec<(String, Vec<u8>)> = table(sh).entries()?;
    while !names::is_own(&current) {
        let is_from_owner = |(key, _): &(String, Vec<u8>)| {
            key.split_once(' ').is_some_and(|(library, other)| {
                other == resource && names::find(&current, library.as_bytes()).is_some()
            })
        };
        match others.iter().position(is_from_owner) {
            Some(position) => current = others.swap_remove(position).1,
            None => return Ok(false),
        }
    }
    Ok(true)
}

/// The value that this library has saved for the resource.
pub(super) fn previous(sh: &Shell, resource: &str) -> Result<Option<Vec<u8>>> {
    table(sh).key(&own_key(resource)).get()
}

/// Removes the value that this library has saved, and gives it to any library that has
/// replaced ours. Returns it, for the caller to restore, only if `current` is still
/// this library's value.
pub(super) fn take(sh: &Shell, resource: &str, current: &[u8]) -> Result<Option<Vec<u8>>> {
    let Some(previous) = previous(sh, resource)? else {
        return Ok(None);
    };
    let table: Var<'_> = table(sh);
    table.key(&own_key(resource)).unset()?;
    for (key, replaced) in table.entries::<String, Vec<u8>>()? {
        if key
            .split_once(' ')
            .is_some_and(|(_, other)| other == resource)
            && names::is_own(&replaced)
        {
            table.key(&key).set(&previous)?;
        }
    }
    if table.is_empty()? {
        table.unset()?;
    }
    Ok(names::is_own(current).then_some(previous))
}
