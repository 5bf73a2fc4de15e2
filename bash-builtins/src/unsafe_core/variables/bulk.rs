//! Assigns whole arrays: all of the elements, or none.

use super::arrays::{Contents, Key, Kind};
use super::lookup::{self, Missing, Place, Purpose, Referent, Target};
use super::shell_var::ShellVar;
use super::staged::Staged;
use super::write::{self, Code};
use super::{read, reshape};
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

pub(crate) fn assign(sh: &Shell, place: Place<'_>, staged: Staged, mode: Mode) -> Fallible<()> {
    let kind: Kind = staged.contents().kind();
    let found: Result<ShellVar, Missing> = lookup::whole(sh, place)?;
    reshape::check_may_become(sh, found.as_ref().ok().copied(), kind)?;
    let slot: ShellVar = found.or_else(|missing| missing.create(sh))?;
    let offset: i64 = check(slot, staged.contents(), mode)?;

    let is_dynamic: bool = slot.kind() == kind && slot.with(|found| found.assign_func.is_some());
    if mode == Mode::Replace && !is_dynamic && !slot.has(write::TRANSFORMING) {
        let slot: ShellVar = if slot.is_array_of(kind) {
            slot
        } else {
            reshape::loosen(sh, slot)
        };
        slot.detach();
        slot.replace_elements(staged);
        slot.touch();
        return write::announce(sh, place, slot);
    }

    let slot: ShellVar = reshape::make_array(sh, slot, kind);
    if mode == Mode::Replace {
        slot.clear(sh);
    }
    slot.touch();
    write::announce(sh, place, slot)?;
    staged.contents().try_for_each(|key, value| {
        let key: Key<'_> = match key {
            Key::Index(index) => Key::Index(offset + index),
            name => name,
        };
        write::assign(sh, place, key, value, Code::Refuse)
    })
}

/// `name=()`
pub(crate) fn clear(sh: &Shell, place: Place<'_>) -> Fallible<()> {
    let empty: Staged = match lookup::whole(sh, place)? {
        Ok(slot) if slot.kind() == Kind::Associative => Staged::associative(sh),
        _ => Staged::indexed(sh),
    };
    assign(sh, place, empty, Mode::Replace)
}

/// Finds whatever could fail halfway, and gives the index to count from.
fn check(slot: ShellVar, new: Contents<'_>, mode: Mode) -> Fallible<i64> {
    slot.check_writable()?;
    let kept: Option<Contents<'_>> = slot.contents().filter(|_| mode == Mode::Append);
    match (new.kind(), slot.kind()) {
        (Kind::Indexed, Kind::Associative) => return Err(Fault::NotIndexed),
        (Kind::Associative, Kind::Indexed) => return Err(Fault::NotAssociative),
        (Kind::Associative, Kind::Scalar) if kept.is_some() => return Err(Fault::NotAssociative),
        _ => {}
    }
    if slot.has(att_integer) {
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

/// `name+=text`: an integer variable adds, and any other is extended.
pub(crate) fn append_text(sh: &Shell, place: Place<'_>, text: Text<'_>) -> Fallible<()> {
    let old: CString = text_to_extend(sh, place)?.unwrap_or_default();
    let joined: Vec<u8> = match lookup::resolve(sh, place, Purpose::Assign)? {
        Target::Variable(slot) if slot.has(att_integer) => {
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
    write::assign(sh, place, Key::Whole, Text::new(&joined)?, Code::Refuse)
}

/// Through a reference, a read may find another variable than the write will.
fn text_to_extend(sh: &Shell, place: Place<'_>) -> Fallible<Option<CString>> {
    let named: Option<ShellVar> =
        lookup::find(sh, place.redirect(place.name, Purpose::Read), Purpose::Read);
    if named.is_none_or(|slot| !slot.has(bash_sys::att_nameref)) {
        return read::element(sh, place, Key::Whole);
    }
    match lookup::resolve(sh, place, Purpose::Assign)? {
        Target::Variable(slot) => read::text_of(sh, slot),
        Target::Missing => Ok(None),
        Target::Reference(reference) => {
            let Referent::Element { array, subscript } = lookup::referent(reference)? else {
                return Ok(None);
            };
            let array: Place<'_> = place.redirect(&array, Purpose::Write);
            read::element(sh, array, lookup::literal_key(sh, array, &subscript)?)
        }
    }
}
