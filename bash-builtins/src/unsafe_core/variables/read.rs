//! Reads variables.

use super::arrays::{Contents, Key};
use super::lookup::{self, Place, Purpose, Referent, Target};
use super::shell_var::ShellVar;
use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

/// Whether a read runs the getter of a dynamic variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GetterPolicy {
    Run,
    /// Uses the stored value, because the getter has already run for this same read.
    Skip,
}

/// Passes the variable's value to `inspect`, or returns `None` if it is not set.
///
/// The value is borrowed from bash, so `inspect` may only copy from it: it must run
/// neither bash nor user code.
#[inline(always)]
pub(crate) fn inspect<T>(
    sh: &Shell,
    place: Place<'_>,
    policy: GetterPolicy,
    inspect: impl FnOnce(Contents<'_>) -> Option<T>,
) -> Fallible<Option<T>> {
    let (var, element): (Option<ShellVar>, Option<CString>);
    let contents: Option<Contents<'_>> = match lookup::resolve(sh, place, Purpose::Read)? {
        Target::Missing => None,
        Target::Variable(found) => {
            var = run_getter_if_any(sh, found, policy)?;
            var.as_ref().and_then(ShellVar::contents)
        }
        Target::Reference(reference) => {
            element = referenced_element(sh, place, reference, policy)?;
            element.as_deref().map(|text| Contents::Scalar(text.into()))
        }
    };
    Ok(contents.and_then(inspect))
}

/// Finds the variable and runs its getter. It also finds one that is declared, but not
/// set.
pub(crate) fn shell_var(sh: &Shell, place: Place<'_>) -> Fallible<Option<ShellVar>> {
    match lookup::resolve(sh, place, Purpose::Read)? {
        Target::Variable(found) => run_getter_if_any(sh, found, GetterPolicy::Run),
        _ => Ok(None),
    }
}

#[inline]
fn run_getter_if_any(
    sh: &Shell,
    var: ShellVar,
    policy: GetterPolicy,
) -> Fallible<Option<ShellVar>> {
    match var.with(|variable| variable.dynamic_value) {
        Some(getter) if policy == GetterPolicy::Run => run_getter(sh, var, getter),
        _ => Ok(Some(var)),
    }
}

#[cold]
fn run_getter(sh: &Shell, var: ShellVar, getter: bash_sys::Getter) -> Fallible<Option<ShellVar>> {
    // SAFETY: the getter is passed its own live variable, as bash would pass it, and
    // returns null or a live variable. The closure owns nothing and cannot panic.
    unsafe { Ok(ShellVar::new(guard::call(sh, || getter(var.as_ptr()))?)) }
}

/// Copies one element, or the value of a scalar.
pub(crate) fn element(sh: &Shell, place: Place<'_>, key: Key<'_>) -> Fallible<Option<CString>> {
    copy_element(sh, place, key, GetterPolicy::Run)
}

/// Copies what `$name` would expand to, from a variable that has already been found.
pub(super) fn text_of(sh: &Shell, var: ShellVar) -> Fallible<Option<CString>> {
    let var: Option<ShellVar> = run_getter_if_any(sh, var, GetterPolicy::Run)?;
    let Some(contents) = var.as_ref().and_then(ShellVar::contents) else {
        return Ok(None);
    };
    Ok(contents.get(Key::Whole)?.map(Text::to_c_string))
}

fn copy_element(
    sh: &Shell,
    place: Place<'_>,
    key: Key<'_>,
    policy: GetterPolicy,
) -> Fallible<Option<CString>> {
    let copy = |contents: Contents<'_>| {
        contents
            .get(key)
            .map(|text| text.map(Text::to_c_string))
            .transpose()
    };
    inspect(sh, place, policy, copy)?.transpose()
}

/// Copies the element that a reference names; `None` if it names no element that is set.
#[cold]
fn referenced_element(
    sh: &Shell,
    place: Place<'_>,
    reference: ShellVar,
    policy: GetterPolicy,
) -> Fallible<Option<CString>> {
    let Referent::Element { array, subscript } = lookup::referent(reference)? else {
        return Ok(None);
    };
    let array: Place<'_> = place.with_name(&array, Purpose::Read);
    copy_element(
        sh,
        array,
        lookup::literal_key(sh, array, &subscript)?,
        policy,
    )
}

/// A copy of an array, so that user code may run while the elements are read. It uses two
/// vectors, rather than an allocation for each element.
#[derive(Default)]
pub(crate) struct Snapshot {
    /// The values, each after its key if the array is associative. Each string ends in
    /// NUL.
    texts: Vec<u8>,
    /// The index of each value. It is empty for an associative array.
    indices: Vec<i64>,
    pub(crate) len: usize,
}

impl Snapshot {
    pub(crate) fn of(contents: Contents<'_>) -> Snapshot {
        let mut snapshot = Snapshot {
            len: contents.len(),
            ..Snapshot::default()
        };
        let mut append = |text: Text<'_>| {
            snapshot.texts.extend_from_slice(text.bytes());
            snapshot.texts.push(0);
        };
        contents.for_each(|key, value| {
            match key {
                Key::Name(name) => append(name),
                Key::Index(index) => snapshot.indices.push(index),
                Key::Whole => {}
            }
            append(value);
        });
        snapshot
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Key<'_>, Text<'_>)> {
        let mut rest: &[u8] = &self.texts;
        let mut indices = self.indices.iter();
        let mut next_text = move || -> Option<Text<'_>> {
            let text = std::ffi::CStr::from_bytes_until_nul(rest).ok()?;
            rest = &rest[text.count_bytes() + 1..];
            Some(text.into())
        };
        std::iter::from_fn(move || {
            let key: Key<'_> = match indices.next() {
                Some(&index) => Key::Index(index),
                None => Key::Name(next_text()?),
            };
            Some((key, next_text()?))
        })
    }
}
