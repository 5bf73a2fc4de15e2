//! All that the library keeps, and its end at unload and at exit.

use super::slot::{self, Slot};
use crate::error::Result;
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::call::panic;
use crate::unsafe_core::frame::{self, RawIo};
use crate::unsafe_core::interpose::descriptors::script;
use crate::unsafe_core::interpose::raw_io;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::loader::{self, cleanup};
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
static DROP_VALUES: Listener = Listener::new(Event::DropState, drop_values);

/// Prepares for a slot that is about to be added to a table.
pub(super) fn admit(sh: &Shell, slot: &Slot) {
    if !IS_IN_USE.on(sh).replace(true) {
        cleanup::at_last_unload(sh, unload);
    }
    if slot.has_destructor() {
        loader::listen(sh, &DROP_VALUES);
        warn_of_low_descriptor(sh);
        raw_io::prepare(sh, RawIo::Opens);
    }
}

/// Called by `#[builtin]` when the body mentions a method that stores state. It fills the free
/// numbers below 10, so that the value cannot be opened on one of them.
pub fn prepare_for_new_state(sh: &Shell) {
    raw_io::prepare(sh, RawIo::Opens);
}

/// Without [`prepare_for_new_state`], the value may have been opened on a number of the script.
fn warn_of_low_descriptor(sh: &Shell) {
    static HAS_WARNED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
    if frame::current(sh).raw_io == RawIo::None
        && !HAS_WARNED.on(sh).get()
        && let Some(fd) = script::find_private(sh)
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
        loader::listen(sh, &DROP_VALUES);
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

/// Plain data is left, so that all destructors can use it.
fn drop_values(sh: &Shell) {
    let slots: Vec<Rc<Slot>> = in_order_of_ending(sh);
    for slot in slots.into_iter().filter(|slot| slot.has_destructor()) {
        if loader::is_exiting_in_call(sh) {
            slot.warn_if_borrowed();
        }
        frame::despite_jump(sh, || slot.end());
    }
}

fn unload(sh: &Shell) {
    drop_values(sh);
    IS_IN_USE.on(sh).set(false);
    let slots: Vec<Rc<Slot>> = in_order_of_ending(sh);
    HANDLES.on(sh).take();
    STATES.on(sh).take();
    slot::forget_closable(sh);
    for slot in slots {
        let _ = panic::catch(|| drop(slot));
    }
}
