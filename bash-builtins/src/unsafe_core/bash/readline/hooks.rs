//! Replaces three functions of readline: the one that reads a key, and those that take the
//! terminal and give it back. As in `intercept`, one library does so for all.

use super::state::{TERMINAL_PREPARED, has_state};
use crate::unsafe_core::call::entry::enter;
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::os::fd::RawFd;
use std::ptr;

type Getc = unsafe extern "C" fn(*mut c_void) -> c_int;
type Prep = unsafe extern "C" fn(c_int);
type Deprep = unsafe extern "C" fn();

#[derive(Clone, Copy)]
struct Functions {
    getc: Getc,
    prep: Prep,
    deprep: Deprep,
}

const OURS: Functions = Functions {
    getc: on_getc,
    prep: on_prep,
    deprep: on_deprep,
};

impl Functions {
    /// Those that readline calls now. `None` in a minimal bash.
    fn current(_: &Shell) -> Option<Functions> {
        // SAFETY: plain variables of readline, if they exist.
        unsafe {
            Some(Functions {
                getc: (*bash_sys::rl_getc_function().as_ref()?)?,
                prep: (*bash_sys::rl_prep_term_function().as_ref()?)?,
                deprep: (*bash_sys::rl_deprep_term_function().as_ref()?)?,
            })
        }
    }

    fn are_ours(self) -> bool {
        ptr::fn_addr_eq(self.getc, OURS.getc)
            && ptr::fn_addr_eq(self.prep, OURS.prep)
            && ptr::fn_addr_eq(self.deprep, OURS.deprep)
    }

    /// # Safety
    ///
    /// [`current`](Self::current) has found the variables.
    unsafe fn install(self, _: &Shell) {
        // SAFETY: the caller's promise.
        unsafe {
            *bash_sys::rl_getc_function() = Some(self.getc);
            *bash_sys::rl_prep_term_function() = Some(self.prep);
            *bash_sys::rl_deprep_term_function() = Some(self.deprep);
        }
    }
}

/// Makes readline give up the line, and then act on the signal.
const READERR: c_int = -2;

#[derive(Clone, Copy)]
pub(crate) struct EditorHooks {
    /// Runs before readline draws the prompt of a command, if the last line was done. After
    /// Ctrl-C it was not, and then bash has just started a new row.
    pub(crate) before_line: fn(&Shell),
    /// Runs when readline wants a key, and none has been typed. It may wait for one.
    /// `false` means that the wait has ended in [`Woken::Ending`](super::wait::Woken::Ending).
    pub(crate) before_read: fn(&Shell) -> bool,
    /// Runs when a line is done, before readline returns it.
    pub(crate) after_line: fn(&Shell),
}

static HOOKS: ShellLocal<Cell<Option<EditorHooks>>> = ShellLocal::new(Cell::new(None));
/// The functions that ours have replaced, for as long as anything may call ours.
static REPLACED: ShellLocal<Cell<Option<Functions>>> = ShellLocal::new(Cell::new(None));
/// Whether the next call of `on_prep` starts a line. Readline also calls that in the middle
/// of a line, after a signal.
static IS_BETWEEN_LINES: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
static RESTORE: Listener = Listener::new(Event::Unmap, Shell::release_editor);

impl Shell {
    pub(crate) fn intercept_editor(&self, hooks: EditorHooks) {
        let Some(current) = Functions::current(self) else {
            return;
        };
        HOOKS.on(self).set(Some(hooks));
        if REPLACED.on(self).get().is_none() {
            REPLACED.on(self).set(Some(current));
            (IS_BETWEEN_LINES.on(self)).set(!self.has_started_readline() || self.is_line_done());
            // SAFETY: they have just been found. `RESTORE` takes ours out before they are unmapped.
            unsafe { OURS.install(self) };
            loader::listen(self, &RESTORE);
        }
    }

    pub(crate) fn intercepts_editor(&self) -> bool {
        HOOKS.on(self).get().is_some()
    }

    /// Takes back [`intercept_editor`](Self::intercept_editor).
    pub(crate) fn release_editor(&self) {
        let (Some(_), Some(replaced)) = (HOOKS.on(self).take(), REPLACED.on(self).get()) else {
            return;
        };
        if Functions::current(self).is_some_and(Functions::are_ours) {
            // SAFETY: they have just been found.
            unsafe { replaced.install(self) };
            REPLACED.on(self).set(None);
        } else {
            // Some other loadable has replaced our functions, and may call them.
            loader::never_unmap();
        }
    }
}

fn has_input(fd: RawFd) -> bool {
    syscalls::readable([fd], 0).is_ok_and(|[is_readable]| is_readable)
}

/// # Safety
///
/// Readline is the caller.
unsafe extern "C" fn on_getc(stream: *mut c_void) -> c_int {
    let Some(sh) = Shell::current() else {
        return READERR;
    };
    let mut body = |sh: &Shell| -> c_int {
        match HOOKS.on(sh).get().map(|hooks| (hooks.before_read)(sh)) {
            Some(false) => READERR,
            _ => 0,
        }
    };
    // SAFETY: the caller's promise. Both calls may jump out of this frame, which owns nothing.
    unsafe {
        // What is pasted or typed ahead is read at readline's own speed.
        if !has_input(libc::fileno(stream.cast()))
            && enter(Role::Callback, ptr::null_mut(), &mut body) == Some(READERR)
        {
            return READERR;
        }
        // If the hook has been released meanwhile, another library may have taken over.
        let replaced: Option<Getc> = REPLACED.on(sh).get().map(|replaced| replaced.getc);
        let Some(getc) = replaced.or(*bash_sys::rl_getc_function()) else {
            return READERR;
        };
        frame::staying_mapped(sh, !sh.is_running_code(), || getc(stream))
    }
}

/// # Safety
///
/// Readline or bash is the caller.
unsafe extern "C" fn on_prep(passes_eighth_bit: c_int) {
    let Some(sh) = Shell::current() else { return };
    let mut body = |sh: &Shell| -> c_int {
        HOOKS.on(sh).get().inspect(|hooks| (hooks.before_line)(sh));
        0
    };
    // SAFETY: the caller's promise, and `body` owns nothing.
    unsafe {
        if let Some(replaced) = REPLACED.on(sh).get() {
            (replaced.prep)(passes_eighth_bit);
        }
        if !sh.is_running_code() && IS_BETWEEN_LINES.on(sh).take() {
            enter(Role::Callback, ptr::null_mut(), &mut body);
        }
    }
}

/// # Safety
///
/// Readline or bash is the caller.
unsafe extern "C" fn on_deprep() {
    let Some(sh) = Shell::current() else { return };
    let mut body = |sh: &Shell| -> c_int {
        HOOKS.on(sh).get().inspect(|hooks| (hooks.after_line)(sh));
        0
    };
    // SAFETY: the caller's promise, and `body` owns nothing.
    unsafe {
        let replaced: Option<Functions> = REPLACED.on(sh).get();
        if sh.is_line_done() && has_state(sh, TERMINAL_PREPARED) {
            IS_BETWEEN_LINES.on(sh).set(true);
            enter(Role::Callback, ptr::null_mut(), &mut body);
        }
        replaced.inspect(|replaced| (replaced.deprep)());
    }
}
