//! Assigns one value, as `printf -v` does.

use super::arrays::{self, Contents, Key, Kind};
use super::lookup::{self, Place, Purpose, Referent, Scope, Target};
use super::shell_var::ShellVar;
use super::{change_kind, remove};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{SHELL_VAR, att_capcase, att_integer, att_lowercase, att_uppercase};
use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr;

/// The attributes under which bash changes a value as it is assigned.
pub(super) const TRANSFORMING: c_int = att_integer | att_uppercase | att_lowercase | att_capcase;

/// Set when a setter of this library has failed. The setter cannot report that by
/// returning null, because some of its callers in bash would crash.
pub(super) static SETTER_FAILED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

/// Whether to accept text that bash would have to evaluate, which can run commands: an
/// expression for an integer variable, or the subscript in a reference. It also decides
/// whether an assignment may give an empty reference its target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evaluation {
    Refuse,
    Allow,
}

/// Assigns a string to a variable or to one element, and creates the variable if needed.
#[inline(always)]
pub(crate) fn assign(
    sh: &Shell,
    place: Place<'_>,
    key: Key<'_>,
    value: Text<'_>,
    evaluation: Evaluation,
) -> Fallible<()> {
    match lookup::resolve(sh, place, Purpose::of_write(key))? {
        Target::Variable(var) if is_plain(var) => {
            let key: Key<'_> = check_key(sh, Some(var), key)?;
            after_assignment(sh, place, store(sh, var, key, value))
        }
        target => assign_slow(sh, place, target, key, value, evaluation),
    }
}

/// Whether the variable is writable, and stores a value unchanged and without a setter.
fn is_plain(var: ShellVar) -> bool {
    !var.has(TRANSFORMING | bash_sys::att_readonly | bash_sys::att_noassign)
        && var.with(|variable| variable.assign_func.is_none())
}

/// The part of [`assign`] for a target that is missing, a reference, or not [`is_plain`].
#[inline(never)]
fn assign_slow(
    sh: &Shell,
    place: Place<'_>,
    target: Target,
    key: Key<'_>,
    value: Text<'_>,
    evaluation: Evaluation,
) -> Fallible<()> {
    let var: ShellVar = match target {
        Target::Variable(var) => var,
        Target::Missing => {
            check_key(sh, None, key)?;
            lookup::create(sh, place)?
        }
        Target::Reference(reference) => {
            return assign_through_nameref(sh, place, reference, key, value, evaluation);
        }
    };
    var.check_writable()?;
    let checked: Key<'_> = check_key(sh, Some(var), key)?;

    let transformed: BashString;
    let mut value: Text<'_> = value;
    if var.has(att_integer) && lookup::decimal(value.bytes()).is_none() {
        if evaluation == Evaluation::Refuse {
            return Err(Fault::NotNumber);
        }
        // The expression may unset the variable, so it is looked up again.
        let number: BashString = evaluate(sh, value)?;
        let target: Target = lookup::resolve(sh, place, Purpose::of_write(key))?;
        return assign_slow(sh, place, target, key, number.text(), Evaluation::Refuse);
    } else if var.has(TRANSFORMING) {
        transformed = transform(sh, var, value);
        value = transformed.text();
    }

    let becomes_array: bool = var.kind() == Kind::Scalar && !matches!(checked, Key::Whole);
    match var.with(|variable| variable.assign_func) {
        Some(setter) if !becomes_array => run_setter(sh, var, setter, checked, value),
        _ => after_assignment(sh, place, store(sh, var, checked, value)),
    }
}

/// Assigns through the reference in a [`Target::Reference`].
fn assign_through_nameref(
    sh: &Shell,
    place: Place<'_>,
    reference: ShellVar,
    key: Key<'_>,
    value: Text<'_>,
    evaluation: Evaluation,
) -> Fallible<()> {
    let assign_to = |place: Place<'_>, key: Key<'_>| -> Fallible<()> {
        let target: Target = lookup::resolve(sh, place, Purpose::of_write(key))?;
        assign_slow(sh, place, target, key, value, evaluation)
    };
    match (lookup::referent(reference)?, key) {
        (Referent::Missing(name), _) => assign_to(place.for_missing_target(&name), key),
        // As in the shell, the first assignment gives a reference its target.
        (Referent::Nothing, Key::Whole) if evaluation == Evaluation::Allow => {
            make_nameref(sh, reference, value).map(drop)
        }
        (Referent::Nothing, _) => Err(Fault::EmptyReference),
        (Referent::Element { array, subscript }, Key::Whole) => {
            let array: Place<'_> = place.with_name(&array, Purpose::Write);
            match lookup::literal_key(sh, array, &subscript) {
                Ok(key) => assign_to(array, key),
                Err(_) if evaluation == Evaluation::Allow => {
                    let_bash_assign(sh, place, array, value)
                }
                Err(fault) => Err(fault),
            }
        }
        (Referent::Element { .. }, _) => Err(Fault::ElementReference),
    }
}

/// Assigns through a reference to an element of `array`, whose subscript bash must
/// evaluate.
fn let_bash_assign(
    sh: &Shell,
    place: Place<'_>,
    array: Place<'_>,
    value: Text<'_>,
) -> Fallible<()> {
    frame::ensure_code_may_run(sh)?;
    if let Ok(var) = lookup::resolve_whole(sh, array)? {
        var.check_writable()?;
    }
    // SAFETY: both are C strings, which bash copies. The closure owns nothing and cannot
    // panic.
    let assigned: *mut SHELL_VAR = value.with_c(|value| unsafe {
        guard::call(sh, || {
            bash_sys::bind_variable(place.name.as_ptr(), value.as_ptr(), 0)
        })
    })?;
    if assigned.is_null() {
        Err(Fault::BadIndex)
    } else {
        Ok(())
    }
}

/// Checks that the key suits the variable's kind and size; `var` is `None` for a variable
/// that does not exist yet. In the key that it returns, an index is never negative, and
/// [`Key::Whole`] remains only for a scalar.
#[inline(always)]
pub(super) fn check_key<'k>(sh: &Shell, var: Option<ShellVar>, key: Key<'k>) -> Fallible<Key<'k>> {
    let kind: Kind = var.map_or(Kind::Scalar, ShellVar::kind);
    let contents = || var.as_ref().and_then(ShellVar::contents);
    match (key, kind) {
        (Key::Whole, Kind::Scalar) => Ok(key),
        (Key::Whole, Kind::Indexed) => Ok(Key::Index(0)),
        (Key::Whole, Kind::Associative) => Ok(Key::Name(c"0".into())),
        (Key::Index(_), Kind::Associative) => Err(Fault::NotIndexed),
        (Key::Index(0..=arrays::MAX_DENSE_GAP), _) => Ok(key),
        (Key::Index(index), _) => {
            let last: i64 = contents().map_or(-1, Contents::last_index);
            let index: i64 = arrays::absolute_index(index, last).ok_or(Fault::BadIndex)?;
            arrays::check_dense_gap(index, last)?;
            Ok(Key::Index(index))
        }
        (Key::Name(name), _) if name.bytes().is_empty() => Err(Fault::EmptyKey),
        (Key::Name(_), Kind::Associative) => Ok(key),
        (Key::Name(_), Kind::Scalar) if contents().is_none() => {
            change_kind::check_may_become(sh, var, Kind::Associative).map(|()| key)
        }
        (Key::Name(_), _) => Err(Fault::NotAssociative),
    }
}

/// Stores a value without applying attributes or calling a setter. `key` must have come
/// from [`check_key`]. Returns the variable that now has the name, which may be a new one
/// if the kind has changed.
#[inline(always)]
fn store(sh: &Shell, mut var: ShellVar, key: Key<'_>, value: Text<'_>) -> ShellVar {
    match key {
        Key::Whole => {
            var.set_text(sh, value);
            // Under `set -a`, an assignment exports the variable.
            //
            // SAFETY: it is a global of bash, and `sh` proves that this is its thread.
            if unsafe { *bash_sys::mark_modified_vars() } != 0 {
                var.change_attributes(0, bash_sys::att_exported);
            }
        }
        Key::Index(index) => {
            var = change_kind::make_array(sh, var, Kind::Indexed);
            if let Some(Contents::Indexed(array)) = var.storage() {
                array.insert(index, value);
            }
        }
        Key::Name(name) => {
            var = change_kind::make_array(sh, var, Kind::Associative);
            if let Some(Contents::Associative(table)) = var.storage() {
                table.insert(sh, name, value);
            }
        }
    }
    var.mark_assigned();
    var
}

/// Stores a value that bash has passed to our setter in the variable itself. It does
/// nothing if the key does not suit the variable.
pub(super) fn store_without_setter(sh: &Shell, var: ShellVar, key: Key<'_>, value: Text<'_>) {
    if let Ok(key) = check_key(sh, Some(var), key) {
        store(sh, var, key, value);
    }
}

/// Updates what depends on a variable that has changed: a temporary variable of the same
/// name, and what bash caches from a special variable. Usually there is neither.
#[inline(always)]
pub(super) fn after_assignment(sh: &Shell, place: Place<'_>, var: ShellVar) -> Fallible<()> {
    // SAFETY: `temporary_env` is a global of bash. The name is a C string, so it has at
    // least one byte.
    let (has_temporaries, initial) = unsafe {
        (
            !(*bash_sys::temporary_env()).is_null(),
            *var.with(|variable| variable.name) as u8,
        )
    };
    if has_temporaries || bash_sys::compat::may_start_special_variable(initial) {
        return after_assignment_slow(sh, place, var, has_temporaries);
    }
    Ok(())
}

#[inline(never)]
fn after_assignment_slow(
    sh: &Shell,
    place: Place<'_>,
    var: ShellVar,
    has_temporaries: bool,
) -> Fallible<()> {
    // Under `X=1 builtin`, reads find the temporary `X`, yet must see what was just
    // written. So that variable gets the same string, or is removed if it cannot hold the
    // value.
    let shadowing: Option<ShellVar> = lookup::find_temporary(sh, var.name());
    if let Some(temporary) = shadowing.filter(|_| has_temporaries && place.scope != Scope::Global) {
        match var.contents() {
            Some(Contents::Scalar(text)) if temporary.kind() == Kind::Scalar => {
                temporary.set_text(sh, text);
                temporary.mark_assigned();
            }
            _ => {
                let name: CString = var.name().into();
                remove::unbind(sh, temporary)?;
                return refresh_caches(sh, &name);
            }
        }
    }
    if bash_sys::compat::is_special_variable(var.name().to_bytes()) {
        return refresh_caches(sh, &CString::from(var.name()));
    }
    Ok(())
}

/// If the variable is special, updates what bash has cached from it. Bash does that for
/// `PATH`, `IFS`, the locale variables and the like.
pub(super) fn refresh_caches(sh: &Shell, name: &CStr) -> Fallible<()> {
    if !bash_sys::compat::is_special_variable(name.to_bytes()) {
        return Ok(());
    }
    // SAFETY: the closure owns nothing and cannot panic. Callers pass their own copy of
    // the name, so it stays valid even if a getter that this runs frees the variable.
    unsafe { guard::call_even_if_terminating(sh, || bash_sys::compat::variable_changed(name)) }
}

/// A variable that exists only to carry attributes into `make_variable_value`.
fn dummy_variable(attributes: c_int) -> SHELL_VAR {
    SHELL_VAR {
        name: c"".as_ptr().cast_mut(),
        value: ptr::null_mut(),
        exportstr: ptr::null_mut(),
        dynamic_value: None,
        assign_func: None,
        attributes,
        context: 0,
    }
}

/// Evaluates arithmetic as an assignment to an integer variable does, and returns the
/// result in decimal.
fn evaluate(sh: &Shell, expression: Text<'_>) -> Fallible<BashString> {
    frame::ensure_code_may_run(sh)?;
    // SAFETY: bash only reads the dummy variable and the expression, and returns a new
    // string for us to own. An error jumps, so the call is guarded, with a closure that
    // owns nothing and cannot panic.
    expression.with_c(|expression| unsafe {
        let evaluate = || {
            bash_sys::make_variable_value(&mut dummy_variable(att_integer), expression.as_ptr(), 0)
        };
        Ok(BashString::own(guard::call(sh, evaluate)?))
    })
}

/// Returns `value` as the variable's [`TRANSFORMING`] attributes change it. For an
/// integer variable, `value` must already be a decimal number.
fn transform(sh: &Shell, var: ShellVar, value: Text<'_>) -> BashString {
    let number: Option<String> = lookup::decimal(value.bytes())
        .filter(|_| var.has(att_integer))
        .map(|n| n.to_string());
    let mut case =
        dummy_variable(var.with(|variable| variable.attributes) & TRANSFORMING & !att_integer);
    // SAFETY: a formatted number contains no NUL, and both branches return a new string
    // from bash's allocator. The dummy variable is not an integer, so bash only changes
    // the case, which cannot jump.
    unsafe {
        BashString::own(match number {
            Some(number) => Text::new_unchecked(number.as_bytes()).to_bash(sh),
            None => {
                value.with_c(|value| bash_sys::make_variable_value(&mut case, value.as_ptr(), 0))
            }
        })
    }
}

fn run_setter(
    sh: &Shell,
    var: ShellVar,
    setter: bash_sys::Setter,
    key: Key<'_>,
    value: Text<'_>,
) -> Fallible<()> {
    // Bash's own setters may write to the value and the key, so they get copies. They
    // free neither.
    let mut value: Vec<u8> = value.to_c_string().into_bytes_with_nul();
    let (index, mut name): (i64, Option<Vec<u8>>) = match key {
        Key::Whole => (-1, None),
        Key::Index(index) => (index, None),
        Key::Name(name) => (0, Some(name.to_c_string().into_bytes_with_nul())),
    };
    let value: *mut c_char = value.as_mut_ptr().cast();
    let name: *mut c_char = name
        .as_mut()
        .map_or(ptr::null_mut(), |name| name.as_mut_ptr().cast());

    var.invalidate_exportstr();
    SETTER_FAILED.on(sh).set(false);
    // SAFETY: the setter is passed its own live variable and strings that outlive the
    // call, as bash would pass them. The closure owns nothing and cannot panic.
    let result = unsafe { guard::call(sh, || setter(var.as_ptr(), value, index, name))? };
    if result.is_null() || SETTER_FAILED.on(sh).take() {
        Err(Fault::Rejected)
    } else {
        Ok(())
    }
}

/// Makes a variable a reference to `target`. Returns the variable that now has the name,
/// which may be a new one.
pub(super) fn make_nameref(sh: &Shell, var: ShellVar, target: Text<'_>) -> Fallible<ShellVar> {
    var.check_writable()?;
    check_target(sh, var.name(), target)?;
    let var: ShellVar = change_kind::make_replaceable(sh, var);
    var.set_text(sh, target);
    var.change_attributes(TRANSFORMING, bash_sys::att_nameref);
    var.mark_assigned();
    Ok(var)
}

/// Checks that the name `reference` may refer to `target`. The target must be a different
/// identifier, and `change_kind::check_may_become` must allow the name to take on the
/// target's kind.
pub(super) fn check_target(sh: &Shell, reference: &CStr, target: Text<'_>) -> Fallible<()> {
    if target.bytes() == reference.to_bytes() {
        return Err(Fault::CircularReference);
    }
    let resolve_name = |name: &[u8]| {
        lookup::with_place(sh, name, Scope::Visible, |place| {
            Ok(lookup::resolve_whole(sh, place).ok().and_then(Result::ok))
        })
    };
    match resolve_name(target.bytes())? {
        Some(var) => {
            change_kind::check_may_become(sh, resolve_name(reference.to_bytes())?, var.kind())
        }
        None => Ok(()),
    }
}
