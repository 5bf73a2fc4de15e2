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

/// The longest chain of references that bash follows (its `NAMEREF_MAX`).
const MAX_REFERENCES: usize = 8;

/// Which of the variables that share a name is meant.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Scope {
    /// The innermost variable of that name. If there is none, a write creates a global.
    Visible,
    /// A local of the function that is running.
    Local,
    /// The global variable, even if a local shadows it.
    Global,
}

/// A valid variable name, and the scope in which to look for it.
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

/// Starts every operation on a variable. It fails if a jump is pending or `name` is not
/// an identifier, and otherwise passes the name to `operation` as a C string.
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
    // SAFETY: `name` is an identifier, so it contains no NUL.
    unsafe { Text::new_unchecked(name) }.with_c(
        #[inline(always)]
        |name| operation(Place { name, scope }),
    )
}

/// Why a name is looked up. Bash finds different variables for reads and for writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A read, which also finds a temporary variable: the `X` of `X=1 builtin`.
    Read,
    /// A change. It skips a temporary variable, and finds the one that outlasts the
    /// command. With [`Scope::Local`], no reference leads it out of the function.
    Write,
    /// Like `Write`, for `name=string` without a subscript. Only in this case does bash
    /// search for the target of a local reference from the reference's own scope
    /// outwards, and so skip the locals of the functions that were called since.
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

/// What a name means once its references have been followed.
pub(super) enum Target {
    Variable(ShellVar),
    /// No variable has the name. A write creates one under that same name.
    Missing,
    /// The last reference of a chain that does not end in an existing variable.
    /// [`referent`] tells what it names instead.
    Reference(ShellVar),
}

/// What the reference in a [`Target::Reference`] names.
pub(super) enum Referent {
    /// The reference has no value yet, as after `declare -n name`.
    Nothing,
    /// A variable that does not exist.
    Missing(CString),
    /// An element, as after `declare -n name='array[subscript]'`.
    Element { array: CString, subscript: CString },
}

/// Finds the variable that has this name, without following it if it is a reference.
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
    // SAFETY: `first` is the address of a global of bash, which points to a live scope.
    let var: ShellVar = unsafe { find_from(place.name, *first) }?;
    (place.scope != Scope::Local || is_current_local(var)).then_some(var)
}

/// Whether the variable is a local of the function that is running.
pub(super) fn is_current_local(var: ShellVar) -> bool {
    // SAFETY: it is a global of bash, and variables are only used on the shell's thread.
    let depth: c_int = unsafe { *bash_sys::variable_context() };
    var.has(att_local) && var.with(|found| found.context) == depth
}

/// Searches `scope` and then the scopes outside it. No getter runs.
///
/// # Safety
///
/// `scope` is a live scope, and this is the shell's thread.
#[inline(always)]
unsafe fn find_from(name: &CStr, scope: *mut VAR_CONTEXT) -> Option<ShellVar> {
    // SAFETY: the caller passes a live scope, and the result is null or a live variable.
    unsafe { ShellVar::new(bash_sys::compat::variable_lookup(name, scope)) }
}

/// Finds a temporary variable: the `X` of `X=1 builtin`.
#[inline]
pub(super) fn find_temporary(_: &Shell, name: &CStr) -> Option<ShellVar> {
    // SAFETY: `temporary_env` is null or a live table, whose entries point to variables.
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

/// Finds the variable that a name means, following references.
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

/// Resolves a write with [`Scope::Local`] as `local name=value` does. A chain of
/// references is followed only if its last reference is a local of the running function,
/// and the target is then another local of that function, which may not exist yet.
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

/// Follows a chain of references. One that is longer than bash allows counts as circular.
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
                // SAFETY: `scope_of` has just found the scope in bash's list.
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

/// Parses the value of the reference in a [`Target::Reference`].
pub(super) fn referent(reference: ShellVar) -> Fallible<Referent> {
    let Some(Contents::Scalar(text)) = reference.contents() else {
        return Ok(Referent::Nothing);
    };
    let bytes: &[u8] = text.bytes();
    if is_identifier(bytes) {
        return Ok(Referent::Missing(text.to_c_string()));
    }
    match split_element(bytes) {
        None if bytes.is_empty() => Ok(Referent::Nothing),
        Some((array, subscript)) if is_identifier(array) => Ok(Referent::Element {
            array: Text::new(array)?.to_c_string(),
            subscript: Text::new(subscript)?.to_c_string(),
        }),
        _ => Err(Fault::InvalidName),
    }
}

/// Splits `name[subscript]` at its first `[`. The subscript may hold any brackets.
#[inline]
pub(crate) fn split_element(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let word: &[u8] = word.strip_suffix(b"]")?;
    let open: usize = word.iter().position(|&byte| byte == b'[')?;
    Some((&word[..open], &word[open + 1..]))
}

impl Place<'_> {
    /// The place of `name`, which a reference at this place has led to. The scope stays
    /// the same, except that a read through a local reference may leave the function.
    pub(super) fn with_name<'b>(self, name: &'b CStr, purpose: Purpose) -> Place<'b> {
        let scope: Scope = match (self.scope, purpose) {
            (Scope::Local, Purpose::Read) => Scope::Visible,
            (scope, _) => scope,
        };
        Place { name, scope }
    }

    /// The place where a write through a reference creates its missing target, `name`: a
    /// local for [`Scope::Local`], and otherwise a global.
    pub(super) fn for_missing_target<'b>(self, name: &'b CStr) -> Place<'b> {
        let scope: Scope = match self.scope {
            Scope::Local => Scope::Local,
            _ => Scope::Global,
        };
        Place { name, scope }
    }
}

/// Converts the subscript of a reference to an element into a key. It accepts only a
/// decimal index, or a key without special characters: bash would expand or evaluate
/// anything else, which can run code.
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

/// Parses a decimal integer. It refuses a leading zero, because bash would read that
/// number as octal.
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
        // SAFETY: the name is a C string, which bash copies. No variable has it and the
        // value is null, so bash only adds a variable, and cannot jump.
        let var = unsafe { ShellVar::new(bash_sys::bind_global_variable(name, ptr::null(), 0)) };
        let var: ShellVar = var.ok_or(Fault::InvalidName)?;
        var.change_attributes(bash_sys::att_exported, bash_sys::att_invisible);
        return Ok(var);
    }

    // SAFETY: it is a global of bash, and `sh` proves that this is the shell's thread.
    if unsafe { *bash_sys::variable_context() } == 0 {
        return Err(Fault::NotInFunction);
    }
    // As in the shell, a local cannot shadow a global that is not writable.
    let shadowed: Option<ShellVar> = find(
        sh,
        place.with_name(place.name, Purpose::Read),
        Purpose::Write,
    );
    if let Some(shadowed) = shadowed.filter(|shadowed| !shadowed.has(att_local)) {
        shadowed.check_writable()?;
    }
    // SAFETY: the closure owns nothing and cannot panic, and it returns null or a live
    // variable. The guard is needed because bash runs the getter of the shadowed
    // variable.
    let var = unsafe { ShellVar::new(guard::call(sh, || bash_sys::make_local_variable(name, 0))?) };
    var.ok_or(Fault::Rejected)
}

/// Resolves a name for a change to the whole variable, rather than to one element. The
/// inner `Err` says where to create a variable that does not exist. A reference that is
/// empty or names an element is an error.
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

/// A variable that does not exist yet: the name and the scope that it would have.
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
