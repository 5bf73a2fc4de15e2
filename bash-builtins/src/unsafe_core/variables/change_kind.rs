//! Changes the kind of a variable, or prepares its removal, while bash may be using it.
//!
//! Bash checks a variable's kind, expands something, and then acts on the kind that it
//! saw. That expansion can call this library. So whenever bash may hold a pointer to the
//! variable, a new variable takes over the name. Bash finishes its work on the old one,
//! which no lookup can find any more.

use super::arrays::{Contents, Kind};
use super::shell_var::ShellVar;
use super::{deferred_free, scopes};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{SHELL_VAR, att_array, att_assoc, att_invisible, att_nofree};
use std::ffi::CString;
use std::ptr;

/// Fails if a getter or a setter would make a name mean an associative array. `var` is
/// the variable that the name means now, if there is one.
///
/// Replacing the variable does not help in this case. In `name[DYNAMIC]=value`, bash sees
/// that `name` is not an associative array, runs the getter of `DYNAMIC`, and looks
/// `name` up again. It would then treat the hash table as a string.
pub(super) fn check_may_become(sh: &Shell, var: Option<ShellVar>, kind: Kind) -> Fallible<()> {
    if kind == Kind::Associative
        && var.is_none_or(|var| var.kind() != kind)
        && frame::current(sh).role == Role::Accessor
    {
        return Err(Fault::InAccessor);
    }
    Ok(())
}

/// Returns a variable under the same name that may be given a value of any kind, or be
/// freed. It has no getter and no setter, and its old value may be gone.
///
/// Usually that is `var` itself. But if bash may hold a pointer to `var`, and `var` is
/// still in a scope or is a temporary variable, then a new variable with no value takes
/// its place, and `var` goes to `deferred_free`.
pub(super) fn make_replaceable(sh: &Shell, var: ShellVar) -> ShellVar {
    let entry = deferred_free::bash_may_hold_pointers().then(|| scopes::entry_of(sh, var));
    let Some(mut entry) = entry.flatten() else {
        var.remove_accessors();
        return var;
    };
    // SAFETY: the entry has just been found in a live table. The copy and its name come
    // from bash's allocator, so bash can free them, and `xmalloc` never returns null.
    let replacement: ShellVar = unsafe {
        let copy: *mut SHELL_VAR = bash_sys::xmalloc(size_of::<SHELL_VAR>()).cast();
        copy.write(SHELL_VAR {
            name: Text::from(var.name()).to_bash(sh),
            value: ptr::null_mut(),
            exportstr: ptr::null_mut(),
            dynamic_value: None,
            assign_func: None,
            attributes: var.with(|old| old.attributes) & !(att_array | att_assoc | att_nofree),
            context: var.with(|old| old.context),
        });
        entry.as_mut().data = copy.cast();
        ShellVar::new(copy).unwrap_unchecked()
    };
    // The old variable loses its getter but keeps its setter. In `name+=DYNAMIC`, bash
    // has already seen that there is a setter, and will call it.
    var.with(|old| old.dynamic_value = None);
    if var.kind() != Kind::Scalar {
        var.clear(sh);
    }
    var.invalidate_exportstr();
    var.change_attributes(bash_sys::att_exported, 0);
    // SAFETY: the variable is live, and the copy has replaced it in its scope. Its getter
    // has been removed above, and its array emptied.
    unsafe { deferred_free::free_variable_later(var.as_ptr()) };
    replacement
}

/// Prepares for bash to free the variable of this name. If bash may hold a pointer to
/// `var`, then `var` is made to look unset, and [`make_replaceable`] leaves a copy to be
/// freed in its place.
pub(super) fn prepare_unset(sh: &Shell, var: ShellVar) {
    if deferred_free::bash_may_hold_pointers() {
        var.clear(sh);
        var.change_attributes(0, att_invisible);
    }
    make_replaceable(sh, var);
}

/// Returns the variable as an array of this kind, converting it if necessary. As in the
/// shell, a converted variable stops being dynamic, and a scalar's value becomes element
/// 0 of an indexed array.
#[inline]
pub(super) fn make_array(sh: &Shell, var: ShellVar, kind: Kind) -> ShellVar {
    if var.is_array_of(kind) {
        var
    } else {
        convert(sh, var, kind)
    }
}

#[cold]
fn convert(sh: &Shell, var: ShellVar, kind: Kind) -> ShellVar {
    let first: Option<CString> = match var.contents() {
        Some(Contents::Scalar(text)) => Some(text.to_c_string()),
        _ => None,
    };
    let var: ShellVar = make_replaceable(sh, var);
    var.set_empty(sh, kind);
    if let (Some(first), Some(Contents::Indexed(array))) = (first, var.storage()) {
        array.insert(0, first.as_c_str().into());
    }
    var
}
