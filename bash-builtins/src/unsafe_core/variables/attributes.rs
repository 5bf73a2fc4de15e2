//! Reads and changes attributes, as `declare` does.

use super::arrays::{Contents, Key, Kind};
use super::lookup::{self, Place, Purpose, Scope, Target};
use super::shell_var::ShellVar;
use super::write::{self, Code};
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
        Target::Variable(slot) => Some(slot),
        _ => None,
    })
}

pub(crate) fn has(sh: &Shell, place: Place<'_>, attribute: Attribute) -> Fallible<bool> {
    Ok(existing(sh, place)?.is_some_and(|slot| slot.has(attribute.bit())))
}

/// The kind of a variable that is set or declared.
pub(crate) fn kind(sh: &Shell, place: Place<'_>) -> Fallible<Option<Kind>> {
    Ok(existing(sh, place)?.map(ShellVar::kind))
}

pub(crate) fn add(sh: &Shell, place: Place<'_>, attribute: Attribute) -> Fallible<()> {
    // As with `X=1 export X`, the temporary value lasts.
    let temporary: Option<ShellVar> =
        lookup::temporary(sh, place.name).filter(|_| place.scope == Scope::Visible);
    if let (Some(Contents::Scalar(value)), Attribute::Exported | Attribute::Readonly) =
        (temporary.as_ref().and_then(ShellVar::contents), attribute)
    {
        let value: CString = value.to_c_string();
        write::assign(sh, place, Key::Whole, value.as_c_str().into(), Code::Refuse)?;
    }
    let slot: ShellVar = lookup::whole(sh, place)?.or_else(|missing| missing.create(sh))?;
    let excluded: c_int = match attribute {
        Attribute::Lowercase | Attribute::Uppercase => att_lowercase | att_uppercase | att_capcase,
        _ => 0,
    };
    change(slot, attribute, excluded, attribute.bit())
}

pub(crate) fn remove(sh: &Shell, place: Place<'_>, attribute: Attribute) -> Fallible<()> {
    match lookup::whole(sh, place)? {
        Ok(slot) if slot.has(attribute.bit()) && attribute == Attribute::Readonly => {
            Err(Fault::Readonly)
        }
        Ok(slot) if slot.has(attribute.bit()) => change(slot, attribute, attribute.bit(), 0),
        _ => Ok(()),
    }
}

fn change(slot: ShellVar, attribute: Attribute, remove: c_int, add: c_int) -> Fallible<()> {
    if attribute.bit() & write::TRANSFORMING != 0 {
        slot.check_writable()?;
    }
    // Before and after, for a variable that leaves or enters the environment.
    slot.outdate_export();
    slot.change_attributes(remove, add);
    slot.outdate_export();
    Ok(())
}

/// The name in a reference.
pub(crate) fn reference(sh: &Shell, place: Place<'_>) -> Option<CString> {
    let slot: ShellVar = lookup::find(sh, place, Purpose::Read)?;
    match slot.contents() {
        Some(Contents::Scalar(name)) if slot.has(bash_sys::att_nameref) => Some(name.to_c_string()),
        _ => None,
    }
}

/// As `declare -n`.
pub(crate) fn set_reference(sh: &Shell, place: Place<'_>, target: Text<'_>) -> Fallible<()> {
    write::check_target(sh, place.name, target)?;
    let slot: ShellVar = match lookup::find(sh, place, Purpose::Write) {
        Some(slot) => slot,
        None => lookup::create(sh, place)?,
    };
    if slot.kind() != Kind::Scalar {
        return Err(Fault::NotScalar);
    }
    write::announce(sh, place, write::point(sh, slot, target)?)
}
