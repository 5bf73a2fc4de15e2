//! Changes what kind of thing a name means, without pulling it from under bash.
//!
//! Bash looks at a variable's kind, expands something, and then acts on what it saw.
//! So where it may hold the variable, a new one takes the name, and bash finishes
//! with the old one, which nothing else can see.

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

/// In `name[DYNAMIC]=value`, bash decides that the name means no associative array,
/// runs the getter, and looks the name up again. It would take a table for a string.
pub(super) fn check_may_become(sh: &Shell, var: Option<ShellVar>, kind: Kind) -> Fallible<()> {
    if kind == Kind::Associative
        && var.is_none_or(|var| var.kind() != kind)
        && frame::current(sh).role == Role::Accessor
    {
        return Err(Fault::InAccessor);
    }
    Ok(())
}

/// The variable that has the name from now on. It has no getter and no setter, and
/// may be given a value of any kind, or be freed. Its old value may be gone.
pub(super) fn make_replaceable(sh: &Shell, var: ShellVar) -> ShellVar {
    let entry = deferred_free::bash_may_hold_pointers().then(|| scopes::entry_of(sh, var));
    let Some(mut entry) = entry.flatten() else {
        var.remove_accessors();
        return var;
    };
    // SAFETY: the entry is live. The copy and its name come from bash's allocator,
    // which exits rather than return null.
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
    // The setter stays: in `name+=DYNAMIC`, bash has already seen that there is one.
    var.with(|old| old.dynamic_value = None);
    if var.kind() != Kind::Scalar {
        var.clear(sh);
    }
    var.invalidate_exportstr();
    var.change_attributes(bash_sys::att_exported, 0);
    // SAFETY: it has left its scope, and is prepared as required.
    unsafe { deferred_free::free_variable_later(var.as_ptr()) };
    replacement
}

/// Makes the variable look unset to a bash that holds it, and [loosens](loosen) it.
pub(super) fn prepare_unset(sh: &Shell, var: ShellVar) {
    if deferred_free::bash_may_hold_pointers() {
        var.clear(sh);
        var.change_attributes(0, att_invisible);
    }
    make_replaceable(sh, var);
}

/// The variable as an array of this kind. As in the shell, a scalar's value becomes
/// element 0, and it stops being dynamic.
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
