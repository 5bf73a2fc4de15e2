//! Variables whose reads and writes run Rust code.
//!
//! All of them have the same two C functions as their getter and setter, [`on_read`] and
//! [`on_write`]. Those look in [`BINDINGS`] for the Rust code that belongs to the
//! variable.

use super::arrays::{Contents, Key, Kind};
use super::lookup::{self, Place, Purpose};
use super::shell_var::ShellVar;
use super::staged::StagedArray;
use super::write::{self, SETTER_FAILED};
use super::{change_kind, deferred_free, remove, scopes};
use crate::error::{Error, ErrorKind, Result};
use crate::fault::{Fallible, Fault};
use crate::unsafe_core::call::entry::{enter, report};
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::call::panic::{self, Panic};
use crate::unsafe_core::frame::Role;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::loader::{self, cleanup};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{Getter, SHELL_VAR, Setter, att_invisible, compat};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::rc::Rc;
use std::{mem, ptr};

/// What a getter has computed.
pub(crate) enum GetterValue {
    Text(CString),
    Array(StagedArray),
}

/// The user's getter and setter of one variable.
pub(crate) trait Accessors {
    fn get(&mut self, sh: &Shell) -> Result<GetterValue>;
    fn set(&mut self, sh: &Shell, key: Key<'_>, value: &CStr) -> Result<()>;
}

/// A setter through which shell code calls Rust between commands, for hooks, keys and
/// completion (see `api::shell::callback`). Unlike other setters, it may run shell code
/// and be re-entered. Its variable has `att_nounset`, so it cannot be unset.
pub(crate) type Trigger = fn(&Shell, &[u8]);

/// The Rust code behind a dynamic variable.
pub(crate) enum Behaviour {
    Accessors(Kind, RefCell<Box<dyn Accessors>>),
    Trigger(Trigger),
}

/// Connects one variable to its Rust code.
struct Binding {
    /// This is only compared, never dereferenced: bash frees a variable without telling
    /// us.
    address: *mut SHELL_VAR,
    name: CString,
    behaviour: Rc<Behaviour>,
}

/// The bindings of this library. It is `None` until the first binding, which also
/// registers the cleanup that removes them all.
static BINDINGS: ShellLocal<RefCell<Option<Vec<Binding>>>> = ShellLocal::new(RefCell::new(None));
static REMOVE_VARIABLES: Listener = Listener::new(Event::Unmap, |sh| {
    // This event is also the shell's exit, at which the accessors' destructors do not run.
    mem::forget(BINDINGS.on(sh).take());
    remove_variables(sh, |_| true);
});

impl Behaviour {
    fn kind(&self) -> Kind {
        match self {
            Behaviour::Accessors(kind, _) => *kind,
            Behaviour::Trigger(_) => Kind::Scalar,
        }
    }
}

fn has_our_getter(var: ShellVar) -> bool {
    let getter: Option<Getter> = var.with(|variable| variable.dynamic_value);
    getter.is_some_and(|getter| ptr::fn_addr_eq(getter, on_read as Getter))
}

/// Whether the variable is a trigger, of this library or another. The test is for
/// `att_nounset`, which a few of bash's own variables have too.
pub(crate) fn is_trigger(sh: &Shell, place: Place<'_>) -> bool {
    lookup::find(sh, place, Purpose::Write).is_some_and(|var| var.has(bash_sys::att_nounset))
}

/// Makes a variable dynamic, and creates it if needed. Its old value is discarded.
pub(crate) fn bind(sh: &Shell, place: Place<'_>, behaviour: Behaviour) -> Fallible<()> {
    let found = lookup::resolve_whole(sh, place)?;
    let name: CString = found
        .as_ref()
        .map_or_else(|missing| missing.name(), ShellVar::name)
        .into();
    // Bash keeps pointers into the values of special variables, and a read of a dynamic
    // variable may free its old value.
    if compat::is_known_special_variable(name.to_bytes()) {
        return Err(Fault::Reserved);
    }
    change_kind::check_may_become(sh, found.as_ref().ok().copied(), behaviour.kind())?;
    let var: ShellVar = found.or_else(|missing| missing.create(sh))?;
    var.check_writable()?;
    let is_trigger: bool = matches!(behaviour, Behaviour::Trigger(_));
    if var.has(bash_sys::att_nounset) {
        return Err(Fault::Reserved);
    }
    let kind: Kind = behaviour.kind();
    let var: ShellVar = if var.kind() == kind {
        var
    } else {
        change_kind::make_replaceable(sh, var)
    };
    if var.is_array_of(kind) {
        var.clear(sh);
    } else {
        var.set_empty(sh, kind);
    }
    var.change_attributes(
        write::TRANSFORMING,
        if is_trigger { bash_sys::att_nounset } else { 0 },
    );
    var.with(|found| {
        (found.dynamic_value, found.assign_func) =
            (Some(on_read as Getter), Some(on_write as Setter))
    });
    var.mark_assigned();

    let behaviour = Rc::new(behaviour);
    let ours = Rc::downgrade(&behaviour);
    let replaced: Vec<Binding> = register(
        sh,
        Binding {
            address: var.as_ptr(),
            name,
            behaviour,
        },
    );
    cleanup::at_failed_load(sh, move |sh| {
        unbind_where(sh, |binding| {
            ptr::eq(Rc::as_ptr(&binding.behaviour), ours.as_ptr())
        });
    });
    // A temporary variable of the same name would shadow the dynamic one.
    let outcome: Fallible<()> = match lookup::find_temporary(sh, var.name()) {
        Some(temporary) => remove::unbind(sh, temporary),
        None => Ok(()),
    };
    // Dropping the old bindings runs user code, which may free `var`, so it comes last.
    drop(replaced);
    outcome
}

/// Adds a binding. Returns, for the caller to drop, the older bindings of that name whose
/// variable has now been bound again, is gone, or is no longer dynamic.
fn register(sh: &Shell, new: Binding) -> Vec<Binding> {
    let mut bindings = BINDINGS.on(sh).borrow_mut();
    let bindings: &mut Vec<Binding> = bindings.get_or_insert_with(|| {
        cleanup::at_last_unload(sh, unbind_all);
        loader::listen(sh, &REMOVE_VARIABLES);
        Vec::new()
    });
    let is_live = |address: *mut SHELL_VAR| {
        scopes::variables_named(sh, &new.name)
            .any(|var| var.as_ptr() == address && has_our_getter(var))
    };
    let is_stale = |old: &mut Binding| {
        old.name == new.name && (old.address == new.address || !is_live(old.address))
    };
    let replaced: Vec<Binding> = bindings.extract_if(.., is_stale).collect();
    bindings.push(new);
    replaced
}

fn unbind_all(sh: &Shell) {
    remove_variables(sh, |_| true);
    drop_each(BINDINGS.on(sh).take().unwrap_or_default());
}

fn unbind_where(sh: &Shell, selected: impl Fn(&Binding) -> bool) {
    let removed: Vec<Binding> = match BINDINGS.on(sh).borrow_mut().as_mut() {
        Some(bindings) => bindings
            .extract_if(.., |binding| selected(binding))
            .collect(),
        None => return,
    };
    remove_variables(sh, |var| {
        removed
            .iter()
            .any(|binding| binding.address == var.as_ptr())
    });
    drop_each(removed);
}

/// Drops the bindings one at a time, catching each panic. If the vector dropped them, a
/// second panic while the first unwinds would abort the shell.
fn drop_each(bindings: Vec<Binding>) {
    for binding in bindings {
        let _ = panic::catch(|| drop(binding));
    }
}

/// Unsets the selected variables among those that have our getter. It covers every scope,
/// and includes variables that are shadowed, readonly, or copied by `localvar_inherit`.
fn remove_variables(sh: &Shell, selected: impl Fn(ShellVar) -> bool) {
    let to_remove: Vec<ShellVar> = scopes::every_variable(sh)
        .filter(|&var| has_our_getter(var) && selected(var))
        .collect();
    for var in to_remove {
        // `bind` refuses special variables, so removing one of these runs no code, and
        // the others in the list stay live.
        var.change_attributes(bash_sys::att_readonly | bash_sys::att_nounset, 0);
        var.remove_accessors();
        let _ = remove::unbind(sh, var);
    }
}

/// Finds the Rust code for a variable. Bash keeps the getter of a local that is unset,
/// and of a variable that is declared again as another kind. For those, and if there is
/// no binding, this removes the getter and the setter, and returns `None`.
fn behaviour_of(sh: &Shell, var: ShellVar) -> Option<Rc<Behaviour>> {
    let bindings = BINDINGS.on(sh).borrow();
    let bound = |var: ShellVar| -> Option<&Binding> {
        let mut all = bindings.as_ref()?.iter();
        all.find(|binding| binding.address == var.as_ptr() && *binding.name == *var.name())
    };
    // Under `localvar_inherit`, a local copies the getter of the variable that it
    // shadows, but has no binding of its own. It uses the binding of that variable.
    let behaviour: Option<Rc<Behaviour>> = bound(var)
        .or_else(|| {
            scopes::variables_named(sh, var.name())
                .filter(|&var| has_our_getter(var))
                .find_map(bound)
        })
        .map(|binding| binding.behaviour.clone())
        .filter(|behaviour| behaviour.kind() == var.kind() && !var.has(att_invisible));
    if behaviour.is_none() {
        var.remove_accessors();
    }
    behaviour
}

/// The result of an attempt to run the user's getter or setter.
enum Outcome<T> {
    Done(T),
    /// Nothing was run: the variable has no accessors, or one of them is already running
    /// and is using its own variable.
    Skipped,
    /// The user's code has returned an error, or has panicked.
    Failed,
}

impl Behaviour {
    /// Runs `access` on the accessors, and reports an error or a panic. `name` is the
    /// variable's, for the message.
    fn run<T>(
        &self,
        sh: &Shell,
        name: &CStr,
        access: impl FnOnce(&mut dyn Accessors) -> Result<T>,
    ) -> Outcome<T> {
        let Behaviour::Accessors(_, accessors) = self else {
            return Outcome::Skipped;
        };
        let Ok(mut accessors) = accessors.try_borrow_mut() else {
            return Outcome::Skipped;
        };
        let name: String = name.to_string_lossy().into_owned();
        let attempt = || match access(&mut **accessors) {
            Ok(result) => Outcome::Done(result),
            Err(error) => {
                let error: Error = error.about(format_args!("{name}"), ErrorKind::Other);
                report(sh, &error, Error::to_string);
                Outcome::Failed
            }
        };
        panic::catch(attempt).unwrap_or_else(|panic| {
            if panic == Panic::Bug {
                message::error(b"dynamic variable unavailable");
            }
            Outcome::Failed
        })
    }
}

/// Enters Rust from a getter or a setter. While `body` runs, freeing is deferred, so
/// whatever bash points to stays live. That includes `variable`, even if `body` unsets
/// it.
///
/// # Safety
///
/// Bash has called the getter or the setter with `variable`. No frame between bash and
/// this call owns anything with a destructor, because this may jump instead of returning.
unsafe fn enter_accessor(
    role: Role,
    variable: *mut SHELL_VAR,
    mut body: impl FnMut(&Shell, ShellVar) + Copy,
) {
    let mut body = move |sh: &Shell| {
        // SAFETY: bash has passed a live variable. Inside `as_accessor`, it is not freed
        // while a stack frame points to it.
        if let Some(var) = unsafe { ShellVar::new(variable) } {
            deferred_free::as_accessor(sh, || _ = panic::catch(|| body(sh, var)));
        }
        0
    };
    // SAFETY: the caller guarantees that bash is calling, with no destructor in between.
    // `body` is `Copy`, so this frame has none either.
    unsafe { enter(role, ptr::null_mut(), &mut body) };
}

/// The getter (`dynamic_value`) of all our variables. It stores the computed value in the
/// variable, where bash then reads it.
///
/// # Safety
///
/// The caller is bash, or a guarded call, and passes a live variable.
unsafe extern "C" fn on_read(variable: *mut SHELL_VAR) -> *mut SHELL_VAR {
    let read = |sh: &Shell, var: ShellVar| {
        let Some(behaviour) = behaviour_of(sh, var) else {
            return;
        };
        let outcome = behaviour.run(sh, var.name(), |accessors| accessors.get(sh));
        // The getter may have unset its variable, or made it something else.
        if let Outcome::Done(computed) = outcome
            && has_our_getter(var)
        {
            store_getter_value(sh, var, computed);
        }
    };
    // SAFETY: the caller passes a live variable, and this frame has nothing to drop.
    unsafe { enter_accessor(Role::Accessor, variable, read) };
    variable
}

/// Stores what a getter has computed, unless it is not of the variable's kind.
fn store_getter_value(sh: &Shell, var: ShellVar, computed: GetterValue) {
    match (computed, var.storage()) {
        // Bash may still be using the old string, so an equal one does not replace it.
        (GetterValue::Text(new), Some(Contents::Scalar(old))) if old.bytes() == new.as_bytes() => {
            return;
        }
        (GetterValue::Text(new), _) if var.kind() == Kind::Scalar => {
            var.set_text(sh, new.as_c_str().into());
        }
        (GetterValue::Array(new), _) if var.kind() == new.contents().kind() => {
            var.replace_elements(new)
        }
        _ => return,
    }
    var.mark_assigned();
}

/// The setter (`assign_func`) of all our variables. It returns the variable even after a
/// failure, which it records in [`SETTER_FAILED`].
///
/// # Safety
///
/// The caller is bash, or a guarded call, and passes a live variable. `value` and `key`
/// are each null or a C string.
unsafe extern "C" fn on_write(
    variable: *mut SHELL_VAR,
    value: *mut c_char,
    index: i64,
    key: *mut c_char,
) -> *mut SHELL_VAR {
    let write = |sh: &Shell, var: ShellVar| {
        // SAFETY: each is null or a C string, and is copied before other code can free
        // it.
        let [value, name] = [value, key].map(|text| unsafe { Text::from_ptr(text) }.to_c_string());
        let key: Key<'_> = match var.kind() {
            Kind::Scalar => Key::Whole,
            Kind::Indexed => Key::Index(index.max(0)),
            Kind::Associative => Key::Name(name.as_c_str().into()),
        };
        let behaviour: Option<Rc<Behaviour>> = behaviour_of(sh, var);
        let outcome: Outcome<()> = match behaviour.as_deref() {
            Some(Behaviour::Trigger(trigger)) => return trigger(sh, value.as_bytes()),
            _ => behaviour.map_or(Outcome::Skipped, |behaviour| {
                let set =
                    || behaviour.run(sh, var.name(), |accessors| accessors.set(sh, key, &value));
                // SAFETY: this is the shell's thread. `run` catches panics, so `set` does
                // not unwind, and the SDK refuses to run shell code in an accessor.
                unsafe { compat::in_setter(set) }
            }),
        };
        // If no setter ran, the value is stored as in an ordinary variable. An element is
        // always stored, because `${array[key]:=}` reads it back without checking that it
        // exists. The next run of the getter replaces it.
        if matches!(outcome, Outcome::Skipped) || !matches!(key, Key::Whole) {
            write::store_without_setter(sh, var, key, value.as_c_str().into());
        }
        SETTER_FAILED.on(sh).set(matches!(outcome, Outcome::Failed));
    };
    // SAFETY: the caller passes a live variable, and this frame has nothing to drop.
    unsafe {
        let is_trigger: bool = (*variable).attributes & bash_sys::att_nounset != 0;
        enter_accessor(
            if is_trigger {
                Role::Callback
            } else {
                Role::Accessor
            },
            variable,
            write,
        );
    }
    variable
}
