//! Finds the variable that a name means, without running its getter.

use super::arrays::{Contents, Key, Kind, Table};
use super::slot::Slot;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::boundary::memory::{BashString, Text};
use crate::unsafe_core::boundary::thread::Shell;
use crate::unsafe_core::boundary::{frame, guard};
use bash_sys::{VAR_CONTEXT, att_local, att_nameref};
use std::ffi::{CStr, CString};
use std::{iter, ptr};

/// How many references bash follows.
const MAX_REFERENCES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Scope {
    /// The innermost variable of that name, or a new global one.
    Visible,
    /// A local of the function that is running.
    Local,
    Global,
}

/// A valid name, and where to look for it.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(super) name: &'a CStr,
    pub(super) scope: Scope,
}

#[inline]
pub(crate) fn is_identifier(name: &[u8]) -> bool {
    static IS_WORD_BYTE: [bool; 256] = {
        let mut table: [bool; 256] = [false; 256];
        let mut byte: u8 = 0;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|&byte| IS_WORD_BYTE[usize::from(byte)])
}

/// The start of every operation on a variable.
#[inline(always)]
pub(crate) fn with_place<T>(
    sh: &Shell,
    name: &[u8],
    scope: Scope,
    operation: impl FnOnce(Place<'_>) -> Fallible<T>,
) -> Fallible<T> {
    frame::ensure_usable(sh)?;
    if !is_identifier(name) {
        return Err(Fault::InvalidName);
    }
    // SAFETY: an identifier has no NUL.
    unsafe { Text::new_unchecked(name) }.with_c(
        #[inline(always)]
        |name| operation(Place { name, scope }),
    )
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Sees the `X` of `X=1 builtin`.
    Read,
    /// Looks past it, to the variable that lasts.
    Write,
}

pub(super) enum Target {
    Variable(Slot),
    /// It would be created under the name that was asked for.
    Missing,
    /// The end of a chain of references that names no variable as a whole.
    Reference(Slot),
}

/// Where such a reference leads.
pub(super) enum Referent {
    Nothing,
    Missing(CString),
    Element { array: CString, subscript: CString },
}

/// The variable under this very name, even if it is a reference.
#[inline]
pub(super) fn find(sh: &Shell, place: Place<'_>, purpose: Purpose) -> Option<Slot> {
    let (innermost, outermost, depth) = (
        bash_sys::shell_variables(),
        bash_sys::global_variables(),
        bash_sys::variable_context(),
    );
    // SAFETY: the scopes are live.
    unsafe {
        match place.scope {
            Scope::Visible => (purpose == Purpose::Read)
                .then(|| temporary(sh, place.name))
                .flatten()
                .or_else(|| find_from(place.name, *innermost)),
            Scope::Global => find_from(place.name, *outermost),
            Scope::Local => find_from(place.name, *innermost)
                .filter(|slot| slot.has(att_local) && slot.with(|found| found.context) == *depth),
        }
    }
}

#[inline]
unsafe fn find_from(name: &CStr, scope: *mut VAR_CONTEXT) -> Option<Slot> {
    // SAFETY: the caller passes a live scope; this lookup runs no getter.
    unsafe { Slot::new(bash_sys::var_lookup(name.as_ptr(), scope)) }
}

/// The `X` of `X=1 builtin`.
#[inline]
pub(super) fn temporary(_: &Shell, name: &CStr) -> Option<Slot> {
    // SAFETY: it is null or a live table of variables.
    unsafe {
        Slot::new(
            Table::new(*bash_sys::temporary_env())?
                .bucket(name)?
                .as_ref()
                .data
                .cast(),
        )
    }
}

#[inline]
pub(super) fn resolve(sh: &Shell, place: Place<'_>, purpose: Purpose) -> Fallible<Target> {
    match find(sh, place, purpose) {
        None => Ok(Target::Missing),
        Some(slot) if slot.has(att_nameref) => follow(sh, slot, place.scope, purpose),
        Some(slot) => Ok(Target::Variable(slot)),
    }
}

#[cold]
fn follow(sh: &Shell, mut reference: Slot, scope: Scope, purpose: Purpose) -> Fallible<Target> {
    let scope: Scope = if scope == Scope::Global {
        scope
    } else {
        Scope::Visible
    };
    for _ in 0..MAX_REFERENCES {
        let Some(Contents::Scalar(name)) = reference.contents() else {
            return Ok(Target::Reference(reference));
        };
        let next: Option<Slot> = name.with_c(|name| match home_of(sh, reference) {
            // Bash assigns through a local reference from its own scope outwards.
            Some(home) if purpose == Purpose::Write && reference.has(att_local) => {
                // SAFETY: the scope is live.
                unsafe { find_from(name, home) }
            }
            _ => find(sh, Place { name, scope }, purpose),
        });
        match next {
            None => return Ok(Target::Reference(reference)),
            Some(slot) if slot.has(att_nameref) => reference = slot,
            Some(slot) => return Ok(Target::Variable(slot)),
        }
    }
    Err(Fault::CircularReference)
}

pub(super) fn referent(reference: Slot) -> Fallible<Referent> {
    let Some(Contents::Scalar(text)) = reference.contents() else {
        return Ok(Referent::Nothing);
    };
    let bytes: &[u8] = text.bytes();
    if is_identifier(bytes) {
        return Ok(Referent::Missing(text.to_c_string()));
    }
    match (bytes.iter().position(|&byte| byte == b'['), bytes.last()) {
        (_, None) => Ok(Referent::Nothing),
        (Some(open), Some(b']')) if is_identifier(&bytes[..open]) => Ok(Referent::Element {
            array: Text::new(&bytes[..open])?.to_c_string(),
            subscript: Text::new(&bytes[open + 1..bytes.len() - 1])?.to_c_string(),
        }),
        _ => Err(Fault::InvalidName),
    }
}

impl Place<'_> {
    /// Another name, reached from this place through a reference.
    pub(super) fn redirect<'b>(self, name: &'b CStr) -> Place<'b> {
        Place {
            name,
            scope: if self.scope == Scope::Global {
                self.scope
            } else {
                Scope::Visible
            },
        }
    }
}

/// The key that a reference's subscript means, if no code must run to know it.
pub(super) fn literal_key<'a>(sh: &Shell, array: Place<'_>, text: &'a CStr) -> Fallible<Key<'a>> {
    let bytes: &[u8] = text.to_bytes();
    match resolve(sh, array, Purpose::Write)? {
        Target::Variable(slot) if slot.kind() == Kind::Associative => {
            let is_plain: bool = !bytes.iter().any(|byte| b"$`\\'\"[]~*@".contains(byte));
            is_plain.then_some(Key::Name(text.into()))
        }
        Target::Reference(_) => None,
        _ => decimal(bytes).map(Key::Index),
    }
    .ok_or(Fault::ElementReference)
}

/// A number that bash reads as we do. With a leading zero it would be octal.
pub(super) fn decimal(text: &[u8]) -> Option<i64> {
    let digits: &[u8] = text
        .strip_prefix(b"-")
        .or(text.strip_prefix(b"+"))
        .unwrap_or(text);
    if digits.len() > 1 && digits[0] == b'0' {
        return None;
    }
    std::str::from_utf8(text).ok()?.parse().ok()
}

/// Declares a variable that [`find`] has not found. It is not set yet.
#[cold]
pub(super) fn create(sh: &Shell, place: Place<'_>) -> Fallible<Slot> {
    let name = place.name.as_ptr();
    if place.scope != Scope::Local {
        // SAFETY: for a missing name and no value, this only adds the variable.
        let slot = unsafe { Slot::new(bash_sys::bind_global_variable(name, ptr::null(), 0)) };
        let slot: Slot = slot.ok_or(Fault::InvalidName)?;
        slot.change_attributes(bash_sys::att_exported, bash_sys::att_invisible);
        return Ok(slot);
    }

    // SAFETY: a plain variable of bash.
    if unsafe { *bash_sys::variable_context() } == 0 {
        return Err(Fault::NotInFunction);
    }
    let hidden: Option<Slot> = find(sh, place.redirect(place.name), Purpose::Write);
    if let Some(hidden) = hidden.filter(|hidden| !hidden.has(att_local)) {
        hidden.check_writable()?;
    }
    // SAFETY: it runs the getter of the variable that it hides, hence the guard.
    let slot = unsafe { Slot::new(guard::call(sh, || bash_sys::make_local_variable(name, 0))?) };
    slot.ok_or(Fault::Rejected)
}

/// The variable as a whole that a write means, and the name of a missing one.
pub(super) fn whole(sh: &Shell, place: Place<'_>) -> Fallible<Result<Slot, Missing>> {
    let missing = |place: Place<'_>| Missing {
        name: place.name.into(),
        scope: place.scope,
    };
    match resolve(sh, place, Purpose::Write)? {
        Target::Variable(slot) => Ok(Ok(slot)),
        Target::Missing => Ok(Err(missing(place))),
        Target::Reference(reference) => match referent(reference)? {
            Referent::Missing(name) => Ok(Err(missing(Place {
                name: &name,
                scope: Scope::Global,
            }))),
            Referent::Nothing => Err(Fault::EmptyReference),
            Referent::Element { .. } => Err(Fault::ElementReference),
        },
    }
}

pub(super) struct Missing {
    name: CString,
    scope: Scope,
}

impl Missing {
    pub(super) fn name(&self) -> &CStr {
        &self.name
    }

    pub(super) fn create(self, sh: &Shell) -> Fallible<Slot> {
        create(
            sh,
            Place {
                name: &self.name,
                scope: self.scope,
            },
        )
    }
}

/// Every scope, from the innermost. They must not change meanwhile.
pub(super) fn scopes(_: &Shell) -> impl Iterator<Item = *mut VAR_CONTEXT> {
    // SAFETY: the list is live, and ends in the global scope.
    unsafe {
        let outwards =
            |&scope: &*mut VAR_CONTEXT| Some((*scope).down).filter(|next| !next.is_null());
        iter::successors(Some(*bash_sys::shell_variables()), outwards)
    }
}

fn own_variable(scope: *mut VAR_CONTEXT, name: &CStr) -> Option<Slot> {
    // SAFETY: the scope comes from `scopes`, and its table holds variables.
    unsafe {
        Slot::new(
            Table::new((*scope).table)?
                .bucket(name)?
                .as_ref()
                .data
                .cast(),
        )
    }
}

/// The scope that holds a variable; `None` for a temporary one.
pub(super) fn home_of(sh: &Shell, slot: Slot) -> Option<*mut VAR_CONTEXT> {
    scopes(sh).find(|&scope| own_variable(scope, slot.name()) == Some(slot))
}

/// The variables of that name, from the innermost.
pub(super) fn namesakes(sh: &Shell, name: &CStr) -> impl Iterator<Item = Slot> {
    scopes(sh).filter_map(move |scope| own_variable(scope, name))
}

/// The variables of every scope, hidden ones included. They must not change
/// meanwhile.
pub(super) fn every_variable(sh: &Shell) -> impl Iterator<Item = Slot> {
    // SAFETY: the tables are live, and hold variables.
    unsafe {
        let tables = scopes(sh)
            .map(|scope| (*scope).table)
            .chain([*bash_sys::temporary_env()]);
        let buckets = tables
            .filter_map(|table| Table::new(table))
            .flat_map(Table::buckets);
        buckets.filter_map(|(_, variable)| Slot::new(variable.cast()))
    }
}

/// As `${!prefix@}`.
#[inline]
pub(crate) fn names(sh: &Shell, prefix: Text<'_>) -> Fallible<Vec<BashString>> {
    frame::ensure_usable(sh)?;
    // SAFETY: it runs no getter, and the vector and its strings are ours.
    Ok(prefix.with_c(|prefix| unsafe {
        BashString::own_all(bash_sys::all_variables_matching_prefix(prefix.as_ptr()))
    }))
}
