//! Tells beforehand whether a variable can be assigned. Nothing is changed, and no code runs.

use super::arrays::{Key, Kind};
use super::lookup::{self, Place, Purpose, Referent, Target};
use super::shell_var::ShellVar;
use super::{bulk, write};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;

/// The key that the subscript of `name[subscript]` stands for, when it is taken literally.
pub(crate) fn key<'a>(sh: &Shell, place: Place<'_>, subscript: Text<'a>) -> Fallible<Key<'a>> {
    match lookup::resolve(sh, place, Purpose::Write)? {
        Target::Variable(var) if var.kind() == Kind::Associative => Ok(Key::Name(subscript)),
        _ => (lookup::decimal(subscript.bytes()).map(Key::Index)).ok_or(Fault::Subscript),
    }
}

/// Fails if [`write::assign`] would refuse every string.
#[inline]
pub(crate) fn check_string(sh: &Shell, place: Place<'_>, key: Key<'_>) -> Fallible<()> {
    let var: Option<ShellVar> = match lookup::resolve(sh, place, Purpose::of_write(key))? {
        Target::Variable(var) => Some(var),
        Target::Missing => None,
        Target::Reference(reference) => return check_referent(sh, place, reference, key),
    };
    var.map_or(Ok(()), ShellVar::check_writable)?;
    write::check_key(sh, var, key).map(drop)
}

#[cold]
fn check_referent(sh: &Shell, place: Place<'_>, reference: ShellVar, key: Key<'_>) -> Fallible<()> {
    match (lookup::referent(reference)?, key) {
        (Referent::Missing(name), _) => check_string(sh, place.for_missing_target(&name), key),
        (Referent::Nothing, _) => Err(Fault::EmptyReference),
        (Referent::Element { array, subscript }, Key::Whole) => {
            let array: Place<'_> = place.with_name(&array, Purpose::Write);
            check_string(sh, array, lookup::literal_key(sh, array, &subscript)?)
        }
        (Referent::Element { .. }, _) => Err(Fault::ElementReference),
    }
}

/// Fails if [`bulk::assign`] would refuse every array of this kind.
pub(crate) fn check_array(sh: &Shell, place: Place<'_>, kind: Kind) -> Fallible<()> {
    match lookup::resolve_whole(sh, place)? {
        Ok(var) => bulk::check_kind(var, kind),
        Err(_) => Ok(()),
    }
}
