//! Reads and changes attributes, as `declare` does.

use super::arrays::{Contents, Key, Kind};
use super::lookup::{self, Place, Purpose, Scope, Target};
use super::shell_var::ShellVar;
use super::write::{self, Evaluation};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{att_capcase, att_lowercase, att_uppercase};
use std::ffi::{CString, c_int};

/// An attribute that `declare` gives a variable.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::var::Attribute;
///
/// sh.var("EDITOR").add_attribute(Attribute::Exported)?;
/// assert!(sh.var("EDITOR").has_attribute(Attribute::Exported)?);
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attribute {
    /// `-x`: it is in the environment of child processes.
    Exported,
    /// `-r`: it cannot be changed or unset. This cannot be removed.
    Readonly,
    /// `-i`: the shell evaluates what it assigns, and the SDK takes only numbers.
    Integer,
    /// `-l`: what is assigned is changed to lower case.
    Lowercase,
    /// `-u`: what is assigned is changed to upper case.
    Uppercase,
}

impl Attribute {
    fn bit(self) -> c_int {
        match self {
            Attribute::Exported => bash_sys::att_exported,
            Attribute::Readonly => bash_sys::att_readonly,
            Attribute::Integer => bash_sys::att_integer,
            Attribute::Lowercase => att_lowercase,
            Attribute::Uppercase => att_uppercase,
        }
    }
}

fn existing(sh: &Shell, place: Place<'_>) -> Fallible<Option<ShellVar>> {
    Ok(match lookup::resolve(sh, place, Purpose::Read)? {
        Target::Variable(var) => Some(var),
        _ => None,
    })
}

pub(crate) fn has(sh: &Shell, place: Place<'_>, attribute: Attribute) -> Fallible<bool> {
    Ok(existing(sh, place)?.is_some_and(|var| var.has(attribute.bit())))
}

/// The kind of a variable that is set or declared.
pub(crate) fn kind(sh: &Shell, place: Place<'_>) -> Fallible<Option<Kind>> {
    Ok(existing(sh, place)?.map(ShellVar::kind))
}

pub(crate) fn add(sh: &Shell, place: Place<'_>, attribute: Attribute) -> Fallible<()> {
    // As with `X=1 export X`, exporting a temporary variable or making it readonly
    // assigns its value to the variable that outlasts the command.
    let temporary: Option<ShellVar> =
        lookup::find_temporary(sh, place.name).filter(|_| place.scope == Scope::Visible);
    if let (Some(Contents::Scalar(value)), Attribute::Exported | Attribute::Readonly) =
        (temporary.as_ref().and_then(ShellVar::contents), attribute)
    {
        let value: CString = value.to_c_string();
        write::assign(
            sh,
            place,
            Key::Whole,
            value.as_c_str().into(),
            Evaluation::Refuse,
        )?;
    }
    let var: ShellVar = lookup::resolve_whole(sh, place)?.or_else(|missing| missing.create(sh))?;
    let excluded: c_int = match attribute {
        Attribute::Lowercase | Attribute::Uppercase => att_lowercase | att_uppercase | att_capcase,
        _ => 0,
    };
    change(var, attribute, excluded, attribute.bit())
}

pub(crate) fn remove(sh: &Shell, place: Place<'_>, attribute: Attribute) -> Fallible<()> {
    match lookup::resolve_whole(sh, place)? {
        Ok(var) if var.has(attribute.bit()) && attribute == Attribute::Readonly => {
            Err(Fault::Readonly)
        }
        Ok(var) if var.has(attribute.bit()) => change(var, attribute, attribute.bit(), 0),
        _ => Ok(()),
    }
}

fn change(var: ShellVar, attribute: Attribute, remove: c_int, add: c_int) -> Fallible<()> {
    if attribute.bit() & write::TRANSFORMING != 0 {
        var.check_writable()?;
    }
    // `invalidate_exportstr` tells bash only about an exported variable. Calling it
    // before and after covers both a variable that leaves the environment and one that
    // enters it.
    var.invalidate_exportstr();
    var.change_attributes(remove, add);
    var.invalidate_exportstr();
    Ok(())
}

/// The name that a reference holds; `None` if the variable is not a reference, or is
/// unset.
pub(crate) fn reference(sh: &Shell, place: Place<'_>) -> Option<CString> {
    let var: ShellVar = lookup::find(sh, place, Purpose::Read)?;
    match var.contents() {
        Some(Contents::Scalar(name)) if var.has(bash_sys::att_nameref) => Some(name.to_c_string()),
        _ => None,
    }
}

/// Makes the variable a reference to `target`, as `declare -n` does.
pub(crate) fn set_reference(sh: &Shell, place: Place<'_>, target: Text<'_>) -> Fallible<()> {
    write::check_target(sh, place.name, target)?;
    let var: ShellVar = match lookup::find(sh, place, Purpose::Write) {
        Some(var) => var,
        None => lookup::create(sh, place)?,
    };
    if var.kind() != Kind::Scalar {
        return Err(Fault::NotScalar);
    }
    write::after_assignment(sh, place, write::make_nameref(sh, var, target)?)
}
