//! Assigns whole arrays, and appends with `+=`.

use super::arrays::{Contents, Key, Kind};
use super::lookup::{self, Missing, Place, Purpose, Referent, Target};
use super::shell_var::ShellVar;
use super::staged::StagedArray;
use super::write::{self, Evaluation};
use super::{change_kind, read};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::att_integer;
use std::ffi::CString;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// `name=...`
    Replace,
    /// `name+=...`
    Append,
}

/// Assigns the elements of `staged`. The checks come first, so either all elements are
/// assigned or none, unless a setter fails or the shell jumps on the way.
pub(crate) fn assign(
    sh: &Shell,
    place: Place<'_>,
    staged: StagedArray,
    mode: Mode,
) -> Fallible<()> {
    let kind: Kind = staged.contents().kind();
    let found: Result<ShellVar, Missing> = lookup::resolve_whole(sh, place)?;
    change_kind::check_may_become(sh, found.as_ref().ok().copied(), kind)?;
    let var: ShellVar = found.or_else(|missing| missing.create(sh))?;
    let offset: i64 = check_assignment(var, staged.contents(), mode)?;

    let is_dynamic: bool = var.kind() == kind && var.with(|found| found.assign_func.is_some());
    if mode == Mode::Replace && !is_dynamic && !var.has(write::TRANSFORMING) {
        let var: ShellVar = if var.is_array_of(kind) {
            var
        } else {
            change_kind::make_replaceable(sh, var)
        };
        var.remove_accessors();
        var.replace_elements(staged);
        var.mark_assigned();
        return write::after_assignment(sh, place, var);
    }

    // Appending, a setter and attributes such as `-i` all need one assignment per
    // element.
    let var: ShellVar = change_kind::make_array(sh, var, kind);
    if mode == Mode::Replace {
        var.clear(sh);
    }
    var.mark_assigned();
    write::after_assignment(sh, place, var)?;
    staged.contents().try_for_each(|key, value| {
        let key: Key<'_> = match key {
            Key::Index(index) => Key::Index(offset + index),
            name => name,
        };
        write::assign(sh, place, key, value, Evaluation::Refuse)
    })
}

/// `name=()`
pub(crate) fn clear(sh: &Shell, place: Place<'_>) -> Fallible<()> {
    let empty: StagedArray = match lookup::resolve_whole(sh, place)? {
        Ok(var) if var.kind() == Kind::Associative => StagedArray::associative(sh),
        _ => StagedArray::indexed(sh),
    };
    assign(sh, place, empty, Mode::Replace)
}

/// Fails if the variable cannot be replaced by an array of this kind.
pub(super) fn check_kind(var: ShellVar, kind: Kind) -> Fallible<()> {
    var.check_writable()?;
    match (kind, var.kind()) {
        (Kind::Indexed, Kind::Associative) => Err(Fault::NotIndexed),
        (Kind::Associative, Kind::Indexed) => Err(Fault::NotAssociative),
        _ => Ok(()),
    }
}

/// Checks in advance for whatever could make the assignment fail halfway. Returns the
/// offset to add to each new index, which is 0 unless elements are appended.
fn check_assignment(var: ShellVar, new: Contents<'_>, mode: Mode) -> Fallible<i64> {
    check_kind(var, new.kind())?;
    let kept: Option<Contents<'_>> = var.contents().filter(|_| mode == Mode::Append);
    if (new.kind(), var.kind()) == (Kind::Associative, Kind::Scalar) && kept.is_some() {
        return Err(Fault::NotAssociative);
    }
    if var.has(att_integer) {
        let is_number = |value: Text<'_>| lookup::decimal(value.bytes()).ok_or(Fault::NotNumber);
        new.try_for_each(|_, value| is_number(value).map(drop))?;
    }
    let (Contents::Indexed(new), Some(kept)) = (new, kept) else {
        return Ok(0);
    };
    if new.len() == 0 {
        return Ok(0);
    }
    let offset: i64 = kept.last_index().checked_add(1).ok_or(Fault::BadIndex)?;
    offset
        .checked_add(new.last_index())
        .ok_or(Fault::BadIndex)?;
    Ok(offset)
}

/// `name+=text`: adds the number to an integer variable, and appends the text to any
/// other.
pub(crate) fn append_text(sh: &Shell, place: Place<'_>, text: Text<'_>) -> Fallible<()> {
    let old: CString = text_to_extend(sh, place)?.unwrap_or_default();
    let joined: Vec<u8> = match lookup::resolve(sh, place, Purpose::Assign)? {
        Target::Variable(var) if var.has(att_integer) => {
            let number = |text: &[u8]| lookup::decimal(text).ok_or(Fault::NotNumber);
            let old: i64 = if old.is_empty() {
                0
            } else {
                number(old.as_bytes())?
            };
            old.wrapping_add(number(text.bytes())?)
                .to_string()
                .into_bytes()
        }
        _ => [old.as_bytes(), text.bytes()].concat(),
    };
    write::assign(
        sh,
        place,
        Key::Whole,
        Text::new(&joined)?,
        Evaluation::Refuse,
    )
}

/// The old value that `+=` extends. Through a reference, a read and an assignment can
/// find different variables (see [`Purpose::Assign`]), so this reads the one that will be
/// assigned.
fn text_to_extend(sh: &Shell, place: Place<'_>) -> Fallible<Option<CString>> {
    let named: Option<ShellVar> = lookup::find(
        sh,
        place.with_name(place.name, Purpose::Read),
        Purpose::Read,
    );
    if named.is_none_or(|var| !var.has(bash_sys::att_nameref)) {
        return read::element(sh, place, Key::Whole);
    }
    match lookup::resolve(sh, place, Purpose::Assign)? {
        Target::Variable(var) => read::text_of(sh, var),
        Target::Missing => Ok(None),
        Target::Reference(reference) => {
            let Referent::Element { array, subscript } = lookup::referent(reference)? else {
                return Ok(None);
            };
            let array: Place<'_> = place.with_name(&array, Purpose::Write);
            read::element(sh, array, lookup::literal_key(sh, array, &subscript)?)
        }
    }
}
