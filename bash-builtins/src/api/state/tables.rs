//! All that the library keeps, and its end at unload and at exit.

use super::slot::{self, Slot};
use crate::error::Result;
use crate::unsafe_core::call::{handover, panic};
use crate::unsafe_core::frame::{self, Cover};
use crate::unsafe_core::interpose::descriptors;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

/// The keys are random already.
pub(super) type Handles = HashMap<u64, Rc<Slot>, BuildHasherDefault<DefaultHasher>>;

pub(super) static STATES: ShellLocal<RefCell<Vec<Rc<Slot>>>> =
    ShellLocal::new(RefCell::new(Vec::new()));
pub(super) static HANDLES: ShellLocal<RefCell<Handles>> = ShellLocal::new(RefCell::new(
    HashMap::with_hasher(BuildHasherDefault::new()),
));
static IS_IN_USE: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

/// Comes before a slot enters a table.
pub(super) fn admit(sh: &Shell, slot: &Slot) {
    if !IS_IN_USE.on(sh).replace(true) {
        cleanup::at_last_unload(sh, unload);
    }
    if slot.has_destructor() {
        cleanup::after_exit_hook(sh, exit);
        warn_of_intruder(sh);
        handover::cover(sh, Cover::Descriptors);
    }
}

/// For a builtin whose body stores a value, which it makes before the SDK is asked.
pub fn cover_new_state(sh: &Shell) {
    handover::cover(sh, Cover::Descriptors);
}

/// The value was made before the SDK could know that it would be kept.
fn warn_of_intruder(sh: &Shell) {
    static HAS_WARNED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
    if frame::current(sh).cover == Cover::Seen
        && !HAS_WARNED.on(sh).get()
        && let Some(fd) = descriptors::find_intruder(sh)
    {
        HAS_WARNED.on(sh).set(true);
        let text: String = format!(
            "descriptor {fd} is open where the script may overwrite it; \
             call `sh.cover_raw_io()` before opening what is to be kept"
        );
        message::warning(text.as_bytes());
    }
}

/// A shared borrow of this process's value.
pub(super) fn share(sh: &Shell, slot: &Rc<Slot>) -> Result<Rc<dyn Any>> {
    let (value, is_new) = slot.share(sh)?;
    if is_new && slot.has_destructor() {
        cleanup::after_exit_hook(sh, exit);
    }
    Ok(value)
}

/// Handles first, and then the newest state: a destructor may use what is older.
fn in_order_of_ending(sh: &Shell) -> Vec<Rc<Slot>> {
    let (handles, states) = (HANDLES.on(sh).borrow(), STATES.on(sh).borrow());
    handles
        .values()
        .chain(states.iter().rev())
        .cloned()
        .collect()
}

fn exit(sh: &Shell) {
    for slot in in_order_of_ending(sh) {
        frame::despite_jump(sh, || slot.end());
    }
}

fn unload(sh: &Shell) {
    exit(sh);
    IS_IN_USE.on(sh).set(false);
    let slots: Vec<Rc<Slot>> = in_order_of_ending(sh);
    HANDLES.on(sh).take();
    STATES.on(sh).take();
    slot::forget_closable(sh);
    for slot in slots {
        let _ = panic::catch(|| drop(slot));
    }
}
