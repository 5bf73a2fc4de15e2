//! Gives the library a signal table of its own, which is in force only during its calls.
//!
//! A crate takes the process for its own, so it sets actions and never takes them back.
//! The private `sigaction` therefore only writes to this table. While library code runs, a
//! signal goes to the library's handler, and then to bash's unless the shell would die of
//! it. While bash runs, the kernel has the shell's actions alone.
//!
//! To the library, `SIG_DFL` means whatever the shell does with the signal.

use super::action::Action;
use super::mask::{self, AllBlocked};
use super::{handler_context, hangup};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::in_use;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::unsafe_core::spin_lock::Locked;
use bash_sys::private_libc::HOOKS;
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// One more than the highest signal, on every system that the SDK knows.
pub(super) const SIGNAL_COUNT: usize = 129;
/// The signals below the real-time ones.
const STANDARD: Range<c_int> = 1..32;

#[derive(Clone, Copy)]
struct Entry {
    /// What the library has set. It is never `SIG_DFL`.
    own: Option<Action>,
    /// Whether another shared library has set that, with libc's `sigaction`. Its handler may
    /// call the one that it has found, so it is installed as it is, without [`dispatch`].
    is_foreign: bool,
    /// The shell's action, while the kernel may have another.
    shells: Option<Action>,
}

type Table = [Entry; SIGNAL_COUNT];

static TABLE: Locked<Table> = Locked::new(
    [Entry {
        own: None,
        is_foreign: false,
        shells: None,
    }; SIGNAL_COUNT],
);
/// Set before any entry gets a `shells`, and cleared when none has one.
static IS_IN_FORCE: AtomicBool = AtomicBool::new(false);
/// Whether the kernel is to be asked what other shared libraries have changed.
static IS_WATCHING: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
/// Whether the library draws on the terminal: it has a handler for SIGWINCH, or has been
/// lent the terminal. SIGHUP then passes through [`dispatch`], for [`hangup`].
static USES_TERMINAL: AtomicBool = AtomicBool::new(false);

pub(super) fn install_hooks() {
    HOOKS.sigaction.set(sigaction);
}

/// Signals are blocked meanwhile, because a handler takes the lock too.
fn with_table<T>(body: impl FnOnce(&mut Table) -> T) -> T {
    let _blocked: AllBlocked = AllBlocked::new();
    TABLE.with(body)
}

fn can_be_caught(signal: c_int) -> bool {
    (1..SIGNAL_COUNT as c_int).contains(&signal)
        && ![libc::SIGKILL, libc::SIGSTOP].contains(&signal)
}

/// Whether this action of the shell handles the signal, and lets the shell live. The only
/// one with `SA_RESETHAND` is that of `sigint`, which defers the shell's death.
fn is_harmless_handler(shells: &Action) -> bool {
    shells.is_function()
        && !shells.has(libc::SA_RESETHAND as _)
        && !bash_sys::compat::is_fatal_signal_handler(shells.handler())
}

impl Entry {
    /// What the kernel is to have while library code runs.
    fn combined(&self, signal: c_int, shells: Action) -> Action {
        let Some(own) = self.own else {
            return match shells.handler() {
                _ if !self.watches_hangup(signal) => shells,
                libc::SIG_DFL => shells,
                // Only a picker is certain to be lost. Other work may be meant to go on.
                libc::SIG_IGN if hangup::LENT_TERMINAL.load(SeqCst) < 0 => shells,
                libc::SIG_IGN => shells.with_info_handler(dispatch, libc::SA_RESTART),
                _ => shells.with_info_handler(dispatch, shells.flags()),
            };
        };
        let is_shared: bool = is_harmless_handler(&shells);
        // To ignore SIGCHLD would discard the statuses of the shell's jobs.
        if self.is_foreign || (!own.is_function() && !is_shared && signal != libc::SIGCHLD) {
            return own;
        }
        let mut flags: c_int =
            own.flags() & (libc::SA_ONSTACK | libc::SA_NODEFER | libc::SA_RESTART);
        if is_shared && !shells.has(libc::SA_RESTART) {
            // Ctrl-C and traps must still end a wait.
            flags &= !libc::SA_RESTART;
        }
        own.with_info_handler(dispatch, flags)
    }

    fn watches_hangup(&self, signal: c_int) -> bool {
        signal == libc::SIGHUP && self.own.is_none() && USES_TERMINAL.load(SeqCst)
    }

    fn save_shells(&mut self, signal: c_int) -> Option<Action> {
        IS_IN_FORCE.store(true, SeqCst);
        self.shells = self.shells.or_else(|| Action::current(signal));
        self.shells
    }

    fn put_in_force(&mut self, signal: c_int) {
        if let Some(shells) = self.save_shells(signal) {
            // SAFETY: `restore` replaces it before bash runs, and so before `enable -d`.
            unsafe { self.combined(signal, shells).install(signal) };
        }
        if self.watches_hangup(signal) && hangup::is_pending() {
            hangup::start_grace_period();
        }
    }

    /// Takes over what another shared library has set. It tells whether the kernel has
    /// the shell's action.
    fn adopt_foreign(&mut self, signal: c_int, shells: Action) -> bool {
        let Some(now) = Action::current(signal) else {
            return true;
        };
        let is_shells: bool = now.handler() == shells.handler();
        if now.handler() != self.combined(signal, shells).handler() {
            self.own = Some(now).filter(|now| now.is_function() && !is_shells);
            self.is_foreign = true;
        }
        is_shells && now.flags() == shells.flags()
    }
}

extern "C" fn dispatch(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let entry: Entry = with_table(|table| {
        let entry: &mut Entry = &mut table[signal as usize];
        let before: Entry = *entry;
        if entry.watches_hangup(signal) && entry.shells.is_some() {
            hangup::start_grace_period();
        }
        let runs_once = |own: &mut Action| own.has(libc::SA_RESETHAND as _);
        if entry.own.take_if(runs_once).is_some() && entry.shells.is_some() {
            entry.put_in_force(signal);
        }
        before
    });
    if let Some(own) = entry.own.filter(|_| !entry.is_foreign) {
        handler_context::as_handler(|| own.call(signal, info, context));
    }
    let is_passed_on =
        |shells: &Action| is_harmless_handler(shells) || entry.watches_hangup(signal);
    if let Some(shells) = entry.shells.filter(is_passed_on) {
        shells.call(signal, info, context);
    }
}

/// # Safety
///
/// The pointers are valid as arguments of libc's `sigaction`.
unsafe extern "C" fn sigaction(signal: c_int, action: *const c_void, old: *mut c_void) -> bool {
    if !can_be_caught(signal) || frame::is_librarys_fork() {
        return false;
    }
    // SAFETY: the caller's promise.
    let new: Option<Action> = (!action.is_null()).then(|| unsafe { Action::read(action) });
    let Some(before) = with_table(|table| replace_own(&mut table[signal as usize], signal, new))
    else {
        return false;
    };
    if signal == libc::SIGWINCH && new.is_some_and(|new| new.is_function()) {
        note_use_of_terminal();
    }
    if !old.is_null() {
        // SAFETY: the caller's promise.
        unsafe { old.cast::<libc::sigaction>().write(before.into_raw()) };
    }
    true
}

/// Gives the old action as a new program would see it. A crate may keep that and call it,
/// so it is never a handler of bash, which changes with each `trap`.
fn replace_own(entry: &mut Entry, signal: c_int, new: Option<Action>) -> Option<Action> {
    let shells: Action = entry.shells.or_else(|| Action::current(signal))?;
    let inherited: Option<Action> = Some(shells).filter(|shells| !shells.is_function());
    let before: Action = entry.own.or(inherited).unwrap_or_else(Action::default);
    if let Some(new) = new {
        entry.own = Some(new).filter(|new| new.handler() != libc::SIG_DFL);
        entry.is_foreign = false;
        if new.is_function() {
            in_use::SIGNAL_HANDLERS.note();
        }
        // If this is another thread, the call may end at any moment. Setting the flag before
        // asking makes sure that `restore` then takes the lock, and so waits for us.
        IS_IN_FORCE.store(true, SeqCst);
        if frame::is_in_call() {
            entry.put_in_force(signal);
            frame::mark_needs_restore();
        }
    }
    Some(before)
}

/// From now on, a hangup ends the shell even if library code does not return.
pub(crate) fn note_use_of_terminal() {
    in_use::SIGNAL_HANDLERS.note();
    with_table(|table| {
        USES_TERMINAL.store(true, SeqCst);
        // As in `replace_own`.
        IS_IN_FORCE.store(true, SeqCst);
        if frame::is_in_call() {
            table[libc::SIGHUP as usize].put_in_force(libc::SIGHUP);
            frame::mark_needs_restore();
        }
    });
}

/// Library code is about to run.
pub(crate) fn put_in_force(_: &Shell) {
    frame::mark_needs_restore();
    with_table(|table| {
        for (signal, entry) in (0..).zip(table) {
            if (entry.own.is_some() || entry.watches_hangup(signal)) && entry.shells.is_none() {
                entry.put_in_force(signal);
            }
        }
    });
}

/// Other shared libraries may run, whose changes bypass the private libc.
pub(crate) fn watch(sh: &Shell) {
    if IS_WATCHING.on(sh).replace(true) {
        return;
    }
    mask::save(sh);
    with_table(|table| {
        for signal in STANDARD.filter(|&signal| can_be_caught(signal)) {
            table[signal as usize].save_shells(signal);
        }
    });
}

/// Bash is about to run. This comes after `frame::hide_call_from_threads`.
pub(super) fn restore(sh: &Shell) {
    if !IS_IN_FORCE.load(SeqCst) {
        return;
    }
    let is_watching: bool = IS_WATCHING.on(sh).take();
    with_table(|table| {
        hangup::cancel_grace_period();
        for (signal, entry) in (0..).zip(table) {
            if let Some(shells) = entry.shells.take()
                && !(is_watching && entry.adopt_foreign(signal, shells))
            {
                // SAFETY: this is the shell's own action, or one that its installer replaces.
                unsafe { shells.install(signal) };
            }
            // Only a handler comes back in the next call. A signal that a crate has ignored
            // and forgotten, such as SIGINT, must not stay ignored.
            entry.own.take_if(|own| !own.is_function());
            if entry.own.is_some() {
                in_use::SIGNAL_HANDLERS.note();
            }
        }
        IS_IN_FORCE.store(false, SeqCst);
    });
    handler_context::reset();
}

/// Whether the table may be in force, or may come into force on another thread.
fn needs_table() -> bool {
    IS_IN_FORCE.load(SeqCst) || in_use::may_have_threads()
}

/// What a signal would do if the library had set no action.
pub(super) fn shells_action(_: &Shell, signal: c_int) -> Action {
    let current = || Action::current(signal).unwrap_or_else(Action::default);
    match needs_table() {
        true => with_table(|table| table[signal as usize].shells.unwrap_or_else(current)),
        false => current(),
    }
}

/// Replaces [`shells_action`], and leaves the library's own handler in front of it.
///
/// # Safety
///
/// As for [`Action::install`].
pub(super) unsafe fn set_shells_action(sh: &Shell, signal: c_int, action: Action) {
    // SAFETY: the caller's promise.
    let install = || unsafe { action.install(signal) };
    if !needs_table() {
        return install();
    }
    with_table(|table| {
        let entry: &mut Entry = &mut table[signal as usize];
        let Some(before) = entry.shells else {
            return install();
        };
        if IS_WATCHING.on(sh).get() {
            entry.adopt_foreign(signal, before);
        }
        entry.shells = Some(action);
        entry.put_in_force(signal);
    });
}
