//! Unsets variables and elements, as `unset -v` does.

use super::arrays::{self, Contents, Key, Kind};
use super::lookup::{self, Place, Purpose, Referent, Scope, Target};
use super::shell_var::ShellVar;
use super::{change_kind, scopes};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::call::guard;
use crate::unsafe_core::shell::Shell;
use bash_sys::{VAR_CONTEXT, compat};
use std::ffi::{CStr, CString};
use std::ptr;

/// Unsets a variable or one element, and returns whether there was anything to remove.
pub(crate) fn unset(sh: &Shell, place: Place<'_>, key: Key<'_>) -> Fallible<bool> {
    // `X=1 unset X` removes the temporary variable.
    let purpose: Purpose = match place.scope {
        Scope::Local => Purpose::Write,
        _ => Purpose::Read,
    };
    match (lookup::resolve(sh, place, purpose)?, key) {
        (Target::Missing, _) => Ok(false),
        (Target::Variable(var), Key::Whole) => unset_whole(sh, var),
        (Target::Variable(var), _) => unset_element(sh, var, key),
        (Target::Reference(reference), _) => match (lookup::referent(reference)?, key) {
            (Referent::Nothing, Key::Whole) => unset_whole(sh, reference),
            (Referent::Element { array, subscript }, Key::Whole) => {
                let array: Place<'_> = place.with_name(&array, purpose);
                unset(sh, array, lookup::literal_key(sh, array, &subscript)?)
            }
            _ => Ok(false),
        },
    }
}

/// As `unset -n`.
pub(crate) fn unset_reference(sh: &Shell, place: Place<'_>) -> Fallible<bool> {
    match lookup::find(sh, place, Purpose::Read) {
        Some(var) if var.has(bash_sys::att_nameref) => unset_whole(sh, var),
        _ => Ok(false),
    }
}

fn check_removable(var: ShellVar) -> Fallible<()> {
    match () {
        () if var.has(bash_sys::att_readonly) => Err(Fault::Readonly),
        () if var.has(bash_sys::att_nounset) => Err(Fault::Reserved),
        () => Ok(()),
    }
}

fn unset_whole(sh: &Shell, var: ShellVar) -> Fallible<bool> {
    check_removable(var)?;
    if may_reveal_associative(sh, var) {
        change_kind::check_may_become(sh, Some(var), Kind::Associative)?;
    }
    unbind(sh, var).map(|()| true)
}

/// Whether the name could mean an associative array once this variable is gone, because
/// the variable shadows such an array, or a reference that might lead to one.
fn may_reveal_associative(sh: &Shell, var: ShellVar) -> bool {
    // Locals can shadow another variable, and so can temporary ones, which are exported.
    let may_shadow: bool = var.has(bash_sys::att_local) || var.has(bash_sys::att_exported);
    // A local of the running function stays in its scope when it is unset, and so goes on
    // shadowing.
    may_shadow
        && !lookup::is_current_local(var)
        && scopes::variables_named(sh, var.name())
            .find(|&other| other != var)
            .is_some_and(|other| other.has(bash_sys::att_assoc | bash_sys::att_nameref))
}

fn unset_element(sh: &Shell, var: ShellVar, key: Key<'_>) -> Fallible<bool> {
    check_removable(var)?;
    var.check_writable()?;
    let Some(contents) = var.storage() else {
        return Ok(false);
    };
    if contents.get(key)?.is_none() {
        return Ok(false);
    }
    match (contents, key) {
        (Contents::Indexed(array), Key::Index(index)) => {
            Ok(arrays::absolute_index(index, array.last_index())
                .is_some_and(|index| array.remove(index)))
        }
        (Contents::Associative(table), Key::Name(name)) => Ok(table.remove(name)),
        _ => unset_whole(sh, var),
    }
}

/// Removes this variable, and no other of its name, from its scope. It does not check
/// whether the variable is readonly.
pub(super) fn unbind(sh: &Shell, var: ShellVar) -> Fallible<()> {
    let name: CString = var.name().into();
    // SAFETY: it is a global of bash, and `sh` proves that this is the shell's thread.
    let temporaries = unsafe { *bash_sys::temporary_env() };
    // `makunbound` takes a scope, but the temporary variables are in a table that has
    // none.
    let mut temporary_scope = VAR_CONTEXT {
        name: ptr::null_mut(),
        scope: 0,
        flags: 0,
        up: ptr::null_mut(),
        down: ptr::null_mut(),
        table: temporaries,
    };
    let own_scope: *mut VAR_CONTEXT = scopes::scope_of(sh, var).unwrap_or(&raw mut temporary_scope);

    change_kind::prepare_unset(sh, var);

    let name: &CStr = &name;
    // SAFETY: the scope is in bash's list or is `temporary_scope`, and the name is our
    // own copy, which outlives the variable. Only updating the caches of a special
    // variable can jump. That is guarded, by a closure that owns nothing and cannot
    // panic.
    unsafe {
        if compat::is_special_variable(name.to_bytes()) {
            guard::call_even_if_terminating(sh, || {
                bash_sys::makunbound(name.as_ptr(), own_scope);
                compat::variable_changed(name);
            })?;
        } else {
            bash_sys::makunbound(name.as_ptr(), own_scope);
        }
    }
    Ok(())
}
