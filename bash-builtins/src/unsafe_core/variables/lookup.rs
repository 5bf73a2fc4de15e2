//! Finds the variable that a name means, without running its getter.

use super::arrays::{Contents, Key, Kind, Table};
use super::scopes::scope_of;
use super::shell_var::ShellVar;
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::{VAR_CONTEXT, att_local, att_nameref};
use std::ffi::{CStr, CString, c_int};
use std::ptr;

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
    /// Looks past it, to the variable that lasts. A local one stays in its function.
    Write,
    /// A write of a string to the whole. For that alone, bash follows a local reference
    /// from its own scope outwards.
    Assign,
}

impl Purpose {
    pub(super) fn of_write(key: Key<'_>) -> Purpose {
        match key {
            Key::Whole => Purpose::Assign,
            _ => Purpose::Write,
        }
    }
}

pub(super) enum Target {
    Variable(ShellVar),
    /// It would be created under the name that was asked for.
    Missing,
    /// The end of a chain of references that names no variable as a whole.
    Reference(ShellVar),
}

/// Where such a reference leads.
pub(super) enum Referent {
    Nothing,
    Missing(CString),
    Element { array: CString, subscript: CString },
}

/// The variable under this very name, even if it is a reference.
#[inline(always)]
pub(super) fn find(sh: &Shell, place: Place<'_>, purpose: Purpose) -> Option<ShellVar> {
    if (place.scope, purpose) == (Scope::Visible, Purpose::Read)
        && let Some(var) = find_temporary(sh, place.name)
    {
        return Some(var);
    }
    let first: *mut *mut VAR_CONTEXT = match place.scope {
        Scope::Global => bash_sys::global_variables(),
        _ => bash_sys::shell_variables(),
    };
    // SAFETY: the scopes are live.
    let var: ShellVar = unsafe { find_from(place.name, *first) }?;
    (place.scope != Scope::Local || is_current_local(var)).then_some(var)
}

/// Whether it is a local of the function that is running.
pub(super) fn is_current_local(var: ShellVar) -> bool {
    // SAFETY: a plain variable of bash.
    let depth: c_int = unsafe { *bash_sys::variable_context() };
    var.has(att_local) && var.with(|found| found.context) == depth
}

#[inline(always)]
unsafe fn find_from(name: &CStr, scope: *mut VAR_CONTEXT) -> Option<ShellVar> {
    // SAFETY: the caller passes a live scope; this lookup runs no getter.
    unsafe { ShellVar::new(bash_sys::compat::variable_lookup(name, scope)) }
}

/// The `X` of `X=1 builtin`.
#[inline]
pub(super) fn find_temporary(_: &Shell, name: &CStr) -> Option<ShellVar> {
    // SAFETY: it is null or a live table of variables.
    unsafe {
        ShellVar::new(
            Table::new(*bash_sys::temporary_env())?
                .bucket(name)?
                .as_ref()
                .data
                .cast(),
        )
    }
}

#[inline(always)]
pub(super) fn resolve(sh: &Shell, place: Place<'_>, purpose: Purpose) -> Fallible<Target> {
    if place.scope == Scope::Local && purpose != Purpose::Read {
        return resolve_locally(sh, place.name);
    }
    match find(sh, place, purpose) {
        None => Ok(Target::Missing),
        Some(var) if var.has(att_nameref) => follow(sh, var, place.scope, purpose),
        Some(var) => Ok(Target::Variable(var)),
    }
}

/// As `local name=value`: references count if the last of them is a local of this
/// function, and then only to name another local.
#[cold]
fn resolve_locally(sh: &Shell, name: &CStr) -> Fallible<Target> {
    let scope: Scope = Scope::Visible;
    let visible = |name: &CStr| find(sh, Place { name, scope }, Purpose::Write);
    let first: Option<ShellVar> = visible(name);
    let (mut last_reference, mut end): (Option<ShellVar>, Option<ShellVar>) = (None, first);
    for _ in 0..MAX_REFERENCES {
        let Some(reference) = end.filter(|var| var.has(att_nameref)) else {
            break;
        };
        last_reference = Some(reference);
        end = match reference.contents() {
            Some(Contents::Scalar(name)) => name.with_c(visible),
            _ => None,
        };
    }
    let is_circular: bool = end.is_some_and(|var| var.has(att_nameref));
    let if_current_local = |var: Option<ShellVar>| var.filter(|&var| is_current_local(var));
    match (
        if_current_local(first),
        if_current_local(last_reference).filter(|_| !is_circular),
    ) {
        (_, Some(last)) => {
            Ok(if_current_local(end).map_or(Target::Reference(last), Target::Variable))
        }
        (None, None) => Ok(Target::Missing),
        (Some(_), None) if is_circular => Err(Fault::CircularReference),
        (Some(var), None) if var.has(att_nameref) => Err(Fault::OuterReference),
        (Some(var), None) => Ok(Target::Variable(var)),
    }
}

#[cold]
fn follow(sh: &Shell, mut reference: ShellVar, scope: Scope, purpose: Purpose) -> Fallible<Target> {
    let scope: Scope = if scope == Scope::Global {
        scope
    } else {
        Scope::Visible
    };
    for _ in 0..MAX_REFERENCES {
        let Some(Contents::Scalar(name)) = reference.contents() else {
            return Ok(Target::Reference(reference));
        };
        let next: Option<ShellVar> = name.with_c(|name| match scope_of(sh, reference) {
            Some(own_scope) if purpose == Purpose::Assign && reference.has(att_local) => {
                // SAFETY: the scope is live.
                unsafe { find_from(name, own_scope) }
            }
            _ => find(sh, Place { name, scope }, purpose),
        });
        match next {
            None => return Ok(Target::Reference(reference)),
            Some(var) if var.has(att_nameref) => reference = var,
            Some(var) => return Ok(Target::Variable(var)),
        }
    }
    Err(Fault::CircularReference)
}

pub(super) fn referent(reference: ShellVar) -> Fallible<Referent> {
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
    pub(super) fn with_name<'b>(self, name: &'b CStr, purpose: Purpose) -> Place<'b> {
        let scope: Scope = match (self.scope, purpose) {
            (Scope::Local, Purpose::Read) => Scope::Visible,
            (scope, _) => scope,
        };
        Place { name, scope }
    }

    /// Where a write through a reference creates the variable that is missing.
    pub(super) fn for_missing_target<'b>(self, name: &'b CStr) -> Place<'b> {
        let scope: Scope = match self.scope {
            Scope::Local => Scope::Local,
            _ => Scope::Global,
        };
        Place { name, scope }
    }
}

/// The key that a reference's subscript means, if no code must run to know it.
pub(super) fn literal_key<'a>(sh: &Shell, array: Place<'_>, text: &'a CStr) -> Fallible<Key<'a>> {
    let bytes: &[u8] = text.to_bytes();
    match resolve(sh, array, Purpose::Write)? {
        Target::Variable(var) if var.kind() == Kind::Associative => {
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
pub(super) fn create(sh: &Shell, place: Place<'_>) -> Fallible<ShellVar> {
    let name = place.name.as_ptr();
    if place.scope != Scope::Local {
        // SAFETY: for a missing name and no value, this only adds the variable.
        let var = unsafe { ShellVar::new(bash_sys::bind_global_variable(name, ptr::null(), 0)) };
        let var: ShellVar = var.ok_or(Fault::InvalidName)?;
        var.change_attributes(bash_sys::att_exported, bash_sys::att_invisible);
        return Ok(var);
    }

    // SAFETY: a plain variable of bash.
    if unsafe { *bash_sys::variable_context() } == 0 {
        return Err(Fault::NotInFunction);
    }
    let shadowed: Option<ShellVar> = find(
        sh,
        place.with_name(place.name, Purpose::Read),
        Purpose::Write,
    );
    if let Some(shadowed) = shadowed.filter(|shadowed| !shadowed.has(att_local)) {
        shadowed.check_writable()?;
    }
    // SAFETY: it runs the getter of the variable that it hides, hence the guard.
    let var = unsafe { ShellVar::new(guard::call(sh, || bash_sys::make_local_variable(name, 0))?) };
    var.ok_or(Fault::Rejected)
}

/// The variable as a whole that a write means, and the name of a missing one.
pub(super) fn resolve_whole(sh: &Shell, place: Place<'_>) -> Fallible<Result<ShellVar, Missing>> {
    let missing = |place: Place<'_>| Missing {
        name: place.name.into(),
        scope: place.scope,
    };
    match resolve(sh, place, Purpose::Write)? {
        Target::Variable(var) => Ok(Ok(var)),
        Target::Missing => Ok(Err(missing(place))),
        Target::Reference(reference) => match referent(reference)? {
            Referent::Missing(name) => Ok(Err(missing(place.for_missing_target(&name)))),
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

    pub(super) fn create(self, sh: &Shell) -> Fallible<ShellVar> {
        create(
            sh,
            Place {
                name: &self.name,
                scope: self.scope,
            },
        )
    }
}
