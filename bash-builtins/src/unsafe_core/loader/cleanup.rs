//! What must be undone when a builtin, the library or the shell goes away.

use crate::unsafe_core::call::entry::{BEFORE_DYING, enter_without_jump};
use crate::unsafe_core::call::panic;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::threads;
use crate::unsafe_core::presence::Need;
use crate::unsafe_core::shell::{Hook, Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::{Cell, RefCell};
use std::ffi::c_char;
use std::ptr;
use std::rc::Rc;

/// When an action runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Occasion {
    /// This builtin is unloaded, or its load fails.
    Unload(*mut builtin),
    /// The load of this builtin fails.
    FailedLoad(*mut builtin),
    /// The last builtin of the library is gone.
    LastUnload,
}

type Action = Box<dyn FnOnce(&Shell)>;
type Renewal = Rc<dyn Fn(&Shell)>;

static ACTIONS: ShellLocal<RefCell<Vec<(Occasion, Action)>>> =
    ShellLocal::new(RefCell::new(Vec::new()));
static RENEWALS: ShellLocal<RefCell<Vec<Renewal>>> = ShellLocal::new(RefCell::new(Vec::new()));
static LOADING: ShellLocal<Cell<*mut builtin>> = ShellLocal::new(Cell::new(ptr::null_mut()));
static AT_EXIT: Hook = ShellLocal::new(Cell::new(None));
static AFTER_EXIT_HOOK: Hook = ShellLocal::new(Cell::new(None));
static AT_UNMAP: Hook = ShellLocal::new(Cell::new(None));

/// For what the builtins of a library share.
pub(crate) fn at_last_unload(sh: &Shell, action: impl FnOnce(&Shell) + 'static) {
    add(sh, Occasion::LastUnload, Box::new(action));
}

/// For a registration. One that is made while a builtin loads goes with that
/// builtin, since loading it again makes it again; others go with the library.
pub(crate) fn at_unload(sh: &Shell, action: impl FnOnce(&Shell) + 'static) {
    let occasion: Occasion = loading(sh).map_or(Occasion::LastUnload, Occasion::Unload);
    add(sh, occasion, Box::new(action));
}

/// For a change to something shared, if a builtin is loading.
pub(crate) fn at_failed_load(sh: &Shell, action: impl FnOnce(&Shell) + 'static) {
    if let Some(entry) = loading(sh) {
        add(sh, Occasion::FailedLoad(entry), Box::new(action));
    }
}

/// Runs `renewal` whenever a builtin that is loaded already is loaded again.
pub(crate) fn at_reload(sh: &Shell, renewal: impl Fn(&Shell) + 'static) {
    if RENEWALS.on(sh).borrow().is_empty() {
        at_last_unload(sh, |sh| drop(RENEWALS.on(sh).take()));
    }
    RENEWALS.on(sh).borrow_mut().push(Rc::new(renewal));
}

pub(crate) fn reloaded(sh: &Shell) {
    let renewal = |index: usize| RENEWALS.on(sh).borrow().get(index).cloned();
    for renewal in (0..).map_while(renewal) {
        renewal(sh);
    }
}

fn loading(sh: &Shell) -> Option<*mut builtin> {
    Some(LOADING.on(sh).get()).filter(|entry| !entry.is_null())
}

fn add(sh: &Shell, occasion: Occasion, action: Action) {
    ACTIONS.on(sh).borrow_mut().push((occasion, action));
}

/// Runs the construction of a builtin, and undoes it if it fails.
pub(crate) fn transaction(sh: &Shell, entry: *mut builtin, load: impl FnOnce() -> bool) -> bool {
    let outer: *mut builtin = LOADING.on(sh).replace(entry);
    let loaded: bool = panic::catch(load).unwrap_or(false);
    LOADING.on(sh).set(outer);

    if loaded {
        while let Some(action) = take_last(sh, &[Occasion::FailedLoad(entry)]) {
            let _ = panic::catch(|| drop(action));
        }
    } else {
        run(sh, &[Occasion::Unload(entry), Occasion::FailedLoad(entry)]);
    }
    loaded
}

/// Runs the actions, the newest first. Neither a panic nor a jump stops the rest.
pub(crate) fn run(sh: &Shell, occasions: &[Occasion]) {
    while let Some(action) = take_last(sh, occasions) {
        frame::despite_jump(sh, || {
            let _ = panic::catch(|| action(sh));
        });
    }
}

fn take_last(sh: &Shell, occasions: &[Occasion]) -> Option<Action> {
    let mut actions = ACTIONS.on(sh).borrow_mut();
    let position: usize = actions
        .iter()
        .rposition(|(occasion, _)| occasions.contains(occasion))?;
    let (_, action) = actions.remove(position);
    if actions.is_empty() {
        // A static has no destructor to free it when the library is unmapped.
        *actions = Vec::new();
    }
    Some(action)
}

/// Runs `finalizer` when the process exits or the library is unmapped, which
/// `atexit` does not tell apart.
pub(crate) fn at_exit(sh: &Shell, finalizer: fn(&Shell)) {
    set_finalizer(sh, &AT_EXIT, finalizer);
    keep_process(sh);
}

/// As [`at_exit`], but after it, and also when a builtin returns to a shell that is
/// about to die of a signal.
pub(crate) fn after_exit_hook(sh: &Shell, finalizer: fn(&Shell)) {
    set_finalizer(sh, &AFTER_EXIT_HOOK, finalizer);
    BEFORE_DYING.on(sh).set(Some(finalize_dying_shell));
    keep_process(sh);
}

/// As [`at_exit`], but last. A library of hand-written builtins gets no other word
/// of its unloading.
pub(crate) fn at_unmap(sh: &Shell, finalizer: fn(&Shell)) {
    set_finalizer(sh, &AT_UNMAP, finalizer);
}

fn set_finalizer(sh: &Shell, slot: &Hook, finalizer: fn(&Shell)) {
    static ALL: [&Hook; 3] = [&AT_EXIT, &AFTER_EXIT_HOOK, &AT_UNMAP];

    extern "C" fn finalize() {
        ALL.into_iter().for_each(finalize_with);
    }

    if ALL.iter().all(|slot| slot.on(sh).get().is_none()) {
        // SAFETY: libc runs the handler before it unmaps this library.
        unsafe { libc::atexit(finalize) };
    }
    slot.on(sh).set(Some(finalizer));
}

fn finalize_with(slot: &Hook) {
    if let Some(finalizer) = Shell::current().and_then(|sh| slot.on(sh).get()) {
        // A subshell that has not used the library so far is not greeted now.
        Need::NewProcess.take();
        enter_without_jump(Role::Callback, &mut |sh| finalizer(sh));
    }
}

/// A shell that dies of a signal runs no `atexit`. Unless an EXIT trap is still to
/// come, which may call the library, this is the last chance.
#[cold]
fn finalize_dying_shell(_: &Shell) {
    // SAFETY: a lookup in a table, on the shell's thread.
    if unsafe { bash_sys::signal_is_trapped(0) } == 0 {
        threads::impatiently(|| finalize_with(&AFTER_EXIT_HOOK));
    }
}

/// Bash would replace this process by the last program of `-c`, `( )` or `$( )`, and
/// run no `atexit`, unless a signal is trapped. SIGKILL can be, to no effect, and
/// with no code `trap` does not list it.
fn keep_process(_: &Shell) {
    // SAFETY: the list has an element for each signal, where `set_signal` puts a copy
    // of the code if it sets the trap. Bash takes null there for no code.
    unsafe {
        if bash_sys::signal_is_trapped(libc::SIGKILL) == 0 {
            bash_sys::set_signal(libc::SIGKILL, c":".as_ptr());
            let code: *mut *mut c_char = bash_sys::trap_list()
                .cast::<*mut c_char>()
                .add(libc::SIGKILL as usize);
            if bash_sys::signal_is_trapped(libc::SIGKILL) != 0 {
                bash_sys::xfree(code.replace(ptr::null_mut()).cast());
            }
        }
    }
}
