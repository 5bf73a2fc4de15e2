//! Remembers the completions and bindings that libraries have replaced.
//!
//! The record is a shell variable that all libraries share. When one is unloaded
//! from under another, it hands over what it had replaced, so that the user's own
//! comes back whatever the order.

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

/// Notes that this library is about to replace `current`, which is empty if there
/// is nothing.
pub(super) fn save(sh: &Shell, resource: &str, current: &[u8]) -> Result<()> {
    if names::is_own(current) {
        return Ok(());
    }
    take(sh, resource, current)?;
    table(sh).key(&own_key(resource)).set(current)
}

/// Changes what this library has replaced, and keeps its place among the others.
pub(super) fn update(sh: &Shell, resource: &str, replaced: &[u8]) -> Result<()> {
    match names::is_own(replaced) {
        true => Ok(()),
        false => table(sh).key(&own_key(resource)).set(replaced),
    }
}

/// Whether `current` is ours, or that of libraries which have replaced ours.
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

/// What this library has replaced.
pub(super) fn previous(sh: &Shell, resource: &str) -> Result<Option<Vec<u8>>> {
    table(sh).key(&own_key(resource)).get()
}

/// Gives what to restore, unless somebody has replaced ours since.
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
