//! Unsets variables and elements, as `unset -v` does.

use super::arrays::{self, Contents, Key, Table};
use super::lookup::{self, Place, Purpose, Referent, Target};
use super::slot::Slot;
use crate::boundary::memory::Text;
use crate::boundary::thread::{Shell, ShellLocal};
use crate::boundary::{cleanup, guard};
use crate::fault::{Fallible, Fault};
use bash_sys::{SHELL_VAR, VAR_CONTEXT, att_array, att_assoc, compat};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ffi::CString;
use std::ptr;

/// How many getters and setters of ours are on the stack. While there is one,
/// bash may be holding any variable, as in `${x:$DYNAMIC}`, so none is freed.
pub(super) static ACCESSORS: ShellLocal<Cell<usize>> = ShellLocal::new(Cell::new(0));

/// Variables that were unset meanwhile, emptied. Bash lets go of one within the
/// command, but nothing says when that is: the oldest is freed when this is full.
static RETIRED: ShellLocal<RefCell<VecDeque<Slot>>> =
    ShellLocal::new(RefCell::new(VecDeque::new()));
const MAX_RETIRED: usize = 4096;

pub(super) fn bash_may_hold_variables(sh: &Shell) -> bool {
    ACCESSORS.on(sh).get() > 0
}

/// Whether there was something to remove.
pub(crate) fn unset(sh: &Shell, place: Place<'_>, key: Key<'_>) -> Fallible<bool> {
    match (lookup::resolve(sh, place, Purpose::Read)?, key) {
        (Target::Missing, _) => Ok(false),
        (Target::Variable(slot), Key::Whole) => unset_whole(sh, slot),
        (Target::Variable(slot), _) => unset_element(sh, slot, key),
        (Target::Reference(reference), _) => match (lookup::referent(reference)?, key) {
            (Referent::Nothing, Key::Whole) => unset_whole(sh, reference),
            (Referent::Element { array, subscript }, Key::Whole) => {
                let array: Place<'_> = place.redirect(&array);
                unset(sh, array, lookup::literal_key(sh, array, &subscript)?)
            }
            _ => Ok(false),
        },
    }
}

/// As `unset -n`.
pub(crate) fn unset_reference(sh: &Shell, place: Place<'_>) -> Fallible<bool> {
    match lookup::find(sh, place, Purpose::Read) {
        Some(slot) if slot.has(bash_sys::att_nameref) => unset_whole(sh, slot),
        _ => Ok(false),
    }
}

fn check_removable(slot: Slot) -> Fallible<()> {
    match () {
        () if slot.has(bash_sys::att_readonly) => Err(Fault::Readonly),
        () if slot.has(bash_sys::att_nounset) => Err(Fault::Reserved),
        () => Ok(()),
    }
}

fn unset_whole(sh: &Shell, slot: Slot) -> Fallible<bool> {
    check_removable(slot)?;
    unbind(sh, slot).map(|()| true)
}

fn unset_element(sh: &Shell, slot: Slot, key: Key<'_>) -> Fallible<bool> {
    check_removable(slot)?;
    slot.check_writable()?;
    let Some(contents) = slot.storage() else {
        return Ok(false);
    };
    if contents.get(key)?.is_none() {
        return Ok(false);
    }
    match (contents, key) {
        (Contents::Indexed(array), Key::Index(index)) => Ok(arrays::absolute(
            index,
            array.last_index(),
        )
        .is_some_and(|index| array.remove(index))),
        (Contents::Associative(table), Key::Name(name)) => Ok(table.remove(name)),
        _ => unset_whole(sh, slot),
    }
}

/// Removes this very variable from its scope, with no check.
pub(super) fn unbind(sh: &Shell, slot: Slot) -> Fallible<()> {
    let name: CString = slot.name().into();
    // SAFETY: a plain variable of bash.
    let temporaries = unsafe { *bash_sys::temporary_env() };
    let mut temporary_scope = VAR_CONTEXT {
        name: ptr::null_mut(),
        scope: 0,
        flags: 0,
        up: ptr::null_mut(),
        down: ptr::null_mut(),
        table: temporaries,
    };
    let home: *mut VAR_CONTEXT = lookup::home_of(sh, slot).unwrap_or(&raw mut temporary_scope);

    if bash_may_hold_variables(sh) {
        // SAFETY: the scope is live, and holds the variable.
        unsafe { retire(sh, slot, home) };
    } else {
        // A local stays behind, unset, and would keep them.
        slot.detach();
    }

    let name: &std::ffi::CStr = &name;
    // SAFETY: the scope is live. For a special variable bash refreshes its caches,
    // which can jump.
    unsafe {
        if compat::is_special_variable(name.to_bytes()) {
            guard::call(sh, || {
                bash_sys::makunbound(name.as_ptr(), home);
                compat::variable_changed(name);
            })?;
        } else {
            bash_sys::makunbound(name.as_ptr(), home);
        }
    }
    Ok(())
}

/// Puts a blank copy in the variable's place, for bash to remove instead.
unsafe fn retire(sh: &Shell, slot: Slot, home: *mut VAR_CONTEXT) {
    // SAFETY: the caller passes the live scope of the variable. The copy and its
    // name come from bash's allocator, as bash will free them.
    unsafe {
        let Some(mut bucket) =
            Table::new((*home).table).and_then(|table| table.bucket(slot.name()))
        else {
            return;
        };
        let copy: *mut SHELL_VAR = bash_sys::xmalloc(size_of::<SHELL_VAR>()).cast();
        copy.write(SHELL_VAR {
            name: Text::from(slot.name()).to_bash(sh),
            value: ptr::null_mut(),
            exportstr: ptr::null_mut(),
            dynamic_value: None,
            assign_func: None,
            attributes: slot.with(|variable| variable.attributes) & !(att_array | att_assoc),
            context: slot.with(|variable| variable.context),
        });
        bucket.as_mut().data = copy.cast();
    }
    slot.detach();
    slot.clear(sh);
    slot.outdate_export();
    slot.change_attributes(0, bash_sys::att_invisible);

    let mut retired = RETIRED.on(sh).borrow_mut();
    if retired.is_empty() {
        cleanup::at_last_unload(sh, |sh| {
            if !bash_may_hold_variables(sh) {
                RETIRED.on(sh).take().into_iter().for_each(dispose);
            }
        });
    }
    retired.push_back(slot);
    if retired.len() > MAX_RETIRED {
        retired.pop_front().into_iter().for_each(dispose);
    }
}

fn dispose(retired: Slot) {
    // SAFETY: no scope holds it, so it is ours.
    unsafe { bash_sys::dispose_variable(retired.as_ptr()) }
}
