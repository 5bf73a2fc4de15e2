//! Replaces two functions of readline: the one that reads a key, and the one that gives the
//! terminal back when a line is done. As in `intercept`, one library does so for all.

use super::state::{READING_COMMAND_KEY, TERMINAL_PREPARED, has_state};
use crate::fault::Fallible;
use crate::unsafe_core::call::entry::enter;
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::os::fd::RawFd;
use std::ptr;
use std::time::Duration;

type Getc = unsafe extern "C" fn(*mut c_void) -> c_int;
type Deprep = unsafe extern "C" fn();

/// Makes readline give up the line, and then act on the signal.
const READERR: c_int = -2;

#[derive(Clone, Copy)]
pub(crate) struct EditorHooks {
    /// Runs when readline wants a key, and none has been typed. It may wait for one.
    /// `false` means that the wait has ended in [`Woken::Ending`].
    pub(crate) before_read: fn(&Shell) -> bool,
    /// Runs when a line is done, before readline returns it.
    pub(crate) after_line: fn(&Shell),
}

/// Why [`Shell::wait_for_key`] has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Woken {
    /// There is a key, or an error for readline to find.
    Key,
    /// Another descriptor is ready, or the time is up.
    Due,
    /// Ctrl-C, on which the shell will give up the line.
    Interrupt,
    Resize,
    /// SIGHUP or SIGTERM.
    Ending,
    OtherSignal,
}

static HOOKS: ShellLocal<Cell<Option<EditorHooks>>> = ShellLocal::new(Cell::new(None));
/// The functions that ours have replaced, for as long as anything may call ours.
static REPLACED: ShellLocal<Cell<Option<(Getc, Deprep)>>> = ShellLocal::new(Cell::new(None));
static RESTORE: Listener = Listener::new(Event::Unmap, Shell::release_editor);

impl Shell {
    pub(crate) fn intercept_editor(&self, hooks: EditorHooks) {
        // SAFETY: plain variables of readline, which a minimal bash lacks.
        let (Some(Some(getc)), Some(Some(deprep))) = (unsafe {
            (
                bash_sys::rl_getc_function().as_mut(),
                bash_sys::rl_deprep_term_function().as_mut(),
            )
        }) else {
            return;
        };
        HOOKS.on(self).set(Some(hooks));
        if REPLACED.on(self).get().is_none() {
            REPLACED.on(self).set(Some((*getc, *deprep)));
            (*getc, *deprep) = (on_getc, on_deprep);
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
        // SAFETY: plain variables of readline, which `intercept_editor` has found.
        let (getc, deprep) = unsafe {
            (
                &mut *bash_sys::rl_getc_function(),
                &mut *bash_sys::rl_deprep_term_function(),
            )
        };
        if getc.is_some_and(|getc| ptr::fn_addr_eq(getc, on_getc as Getc))
            && deprep.is_some_and(|deprep| ptr::fn_addr_eq(deprep, on_deprep as Deprep))
        {
            (*getc, *deprep) = (Some(replaced.0), Some(replaced.1));
            REPLACED.on(self).set(None);
        } else {
            // Some other loadable has replaced our functions, and may call them.
            loader::never_unmap();
        }
    }

    /// Whether the key that readline wants starts a command, rather than continues a
    /// sequence, a search or a number.
    pub(crate) fn wants_first_key(&self) -> bool {
        has_state(self, READING_COMMAND_KEY)
    }

    /// Waits, with signals and descriptors as bash has them, for a key, a signal, one of
    /// `others` or the end of `limit`.
    pub(crate) fn wait_for_key(
        &self,
        others: &[libc::pollfd],
        limit: Option<Duration>,
    ) -> Fallible<Woken> {
        if !self.has_started_readline() {
            return Ok(Woken::Key);
        }
        let mut requests: Vec<libc::pollfd> = vec![libc::pollfd {
            // SAFETY: once readline has started, the variable holds an open stream.
            fd: unsafe { libc::fileno((*bash_sys::rl_instream()).cast()) },
            events: libc::POLLIN,
            revents: 0,
        }];
        requests.extend_from_slice(others);
        let slice: *mut [libc::pollfd] = requests.as_mut_slice();
        // SAFETY: the slice outlives the call. A handler of bash that jumps can only run
        // inside the wait, and skips nothing but the restoring of the mask, which bash does.
        let (outcome, signal): (Result<c_int, c_int>, c_int) = unsafe {
            guard::call(self, || {
                // A signal between the question and the wait would not end the wait.
                let outcome = AllBlocked::around(|mask| match bash_sys::rl_pending_signal() {
                    0 => syscalls::poll_with_mask(&mut *slice, limit, mask),
                    _ => Err(libc::EINTR),
                });
                (outcome, bash_sys::rl_pending_signal())
            })?
        };
        // SAFETY: the function only reads a table of bash.
        let is_trapped = |signal: c_int| unsafe { bash_sys::signal_is_trapped(signal) != 0 };
        Ok(match (outcome, signal) {
            (_, libc::SIGHUP | libc::SIGTERM) => Woken::Ending,
            (_, libc::SIGINT) if !is_trapped(libc::SIGINT) => Woken::Interrupt,
            (_, libc::SIGWINCH) => Woken::Resize,
            (Err(libc::EINTR), _) | (_, 1..) => Woken::OtherSignal,
            (Ok(_), _) if requests[0].revents == 0 => Woken::Due,
            _ => Woken::Key,
        })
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
        let replaced: Option<Getc> = REPLACED.on(sh).get().map(|(getc, _)| getc);
        let Some(getc) = replaced.or(*bash_sys::rl_getc_function()) else {
            return READERR;
        };
        frame::staying_mapped(sh, || getc(stream))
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
        let replaced: Option<(Getc, Deprep)> = REPLACED.on(sh).get();
        if sh.is_line_done() && has_state(sh, TERMINAL_PREPARED) {
            enter(Role::Callback, ptr::null_mut(), &mut body);
        }
        replaced.inspect(|(_, deprep)| deprep());
    }
}
