//! Actions that undo a builtin's changes when it is unloaded, or when its load fails.
//!
//! Every static that owns memory is emptied by such an action or by `library`, since nothing
//! else would free that memory when the library is unmapped.

use crate::unsafe_core::call::panic;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::ptr;
use std::rc::Rc;

/// When an action runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    /// This builtin is unloaded, or its load fails.
    Unload(*mut builtin),
    /// The load of this builtin fails.
    FailedLoad(*mut builtin),
    /// The last builtin of the library is gone.
    LastUnload,
}

type Action = Box<dyn FnOnce(&Shell)>;
type ReloadAction = Rc<dyn Fn(&Shell)>;

struct Pending {
    when: When,
    /// Set if the action can also be run early, by [`cancel`].
    number: Option<u64>,
    action: Action,
}

static ACTIONS: ShellLocal<RefCell<Vec<Pending>>> = ShellLocal::new(RefCell::new(Vec::new()));
static NEXT_NUMBER: ShellLocal<Cell<u64>> = ShellLocal::new(Cell::new(0));
static RELOAD_ACTIONS: ShellLocal<RefCell<Vec<ReloadAction>>> =
    ShellLocal::new(RefCell::new(Vec::new()));
/// The builtin whose constructor is running, or null.
static LOADING: ShellLocal<Cell<*mut builtin>> = ShellLocal::new(Cell::new(ptr::null_mut()));

/// Runs `action` when the library's last builtin is unloaded. It is for what they all share.
pub(crate) fn at_last_unload(sh: &Shell, action: impl FnOnce(&Shell) + 'static) {
    add(sh, When::LastUnload, None, Box::new(action));
}

/// Runs `action` when the builtin that is loading now is unloaded, since a new load of it
/// would repeat what is to be undone. If none is loading, this is [`at_last_unload`].
///
/// The action gets the [`next_number`], by which [`cancel`] can run it earlier.
pub(crate) fn at_unload(sh: &Shell, action: impl FnOnce(&Shell) + 'static) {
    let when: When = loading(sh).map_or(When::LastUnload, When::Unload);
    let number: u64 = NEXT_NUMBER.on(sh).replace(next_number(sh) + 1);
    add(sh, when, Some(number), Box::new(action));
}

pub(crate) fn next_number(sh: &Shell) -> u64 {
    NEXT_NUMBER.on(sh).get()
}

/// Runs the actions with these numbers now, unless they have run.
pub(crate) fn cancel(sh: &Shell, numbers: Range<u64>) {
    run_matching(sh, |pending| {
        pending
            .number
            .is_some_and(|number| numbers.contains(&number))
    });
}

/// Runs `action` if a builtin is loading now, and that load fails.
pub(crate) fn at_failed_load(sh: &Shell, action: impl FnOnce(&Shell) + 'static) {
    if let Some(entry) = loading(sh) {
        add(sh, When::FailedLoad(entry), None, Box::new(action));
    }
}

/// Runs `action` whenever a builtin that is loaded already is loaded again.
pub(crate) fn at_reload(sh: &Shell, action: impl Fn(&Shell) + 'static) {
    if RELOAD_ACTIONS.on(sh).borrow().is_empty() {
        at_last_unload(sh, |sh| drop(RELOAD_ACTIONS.on(sh).take()));
    }
    RELOAD_ACTIONS.on(sh).borrow_mut().push(Rc::new(action));
}

pub(super) fn run_reload_actions(sh: &Shell) {
    let action_at = |index: usize| RELOAD_ACTIONS.on(sh).borrow().get(index).cloned();
    for action in (0..).map_while(action_at) {
        action(sh);
    }
}

fn loading(sh: &Shell) -> Option<*mut builtin> {
    Some(LOADING.on(sh).get()).filter(|entry| !entry.is_null())
}

fn add(sh: &Shell, when: When, number: Option<u64>, action: Action) {
    ACTIONS.on(sh).borrow_mut().push(Pending {
        when,
        number,
        action,
    });
}

/// Runs the construction of a builtin, and undoes it if it fails.
pub(super) fn transaction(sh: &Shell, entry: *mut builtin, load: impl FnOnce() -> bool) -> bool {
    let outer: *mut builtin = LOADING.on(sh).replace(entry);
    let loaded: bool = panic::catch(load).unwrap_or(false);
    LOADING.on(sh).set(outer);

    if loaded {
        while let Some(action) = take_last(sh, |pending| pending.when == When::FailedLoad(entry)) {
            let _ = panic::catch(|| drop(action));
        }
    } else {
        run(sh, &[When::Unload(entry), When::FailedLoad(entry)]);
    }
    loaded
}

pub(super) fn run(sh: &Shell, times: &[When]) {
    run_matching(sh, |pending| times.contains(&pending.when));
}

/// Runs the actions, the newest first. Neither a panic nor a jump stops the rest.
fn run_matching(sh: &Shell, is_due: impl Fn(&Pending) -> bool) {
    while let Some(action) = take_last(sh, &is_due) {
        frame::despite_jump(sh, || {
            let _ = panic::catch(|| action(sh));
        });
    }
}

fn take_last(sh: &Shell, is_due: impl Fn(&Pending) -> bool) -> Option<Action> {
    let mut actions = ACTIONS.on(sh).borrow_mut();
    let position: usize = actions.iter().rposition(is_due)?;
    let action: Action = actions.remove(position).action;
    if actions.is_empty() {
        // A static has no destructor to free it when the library is unmapped.
        *actions = Vec::new();
    }
    Some(action)
}
