//! Lets Ctrl-C end a write that blocks, and lets traps run during it.

use crate::fault::Fallible;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::os::fd::RawFd;
use std::thread;

/// Whether traps may run while a write waits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traps {
    Run,
    /// The caller may hold a pointer into bash, which a trap could free.
    Defer,
}

type RunTraps = fn(&Shell) -> Fallible<()>;

/// Running a trap takes the guard, which is a layer above.
static RUN_TRAPS: ShellLocal<Cell<Option<RunTraps>>> = ShellLocal::new(Cell::new(None));
static IS_SUSPENDED: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

pub(in crate::unsafe_core) fn run_traps_with(sh: &Shell, run_traps: RunTraps) {
    RUN_TRAPS.on(sh).set(Some(run_traps));
}

/// Whether a trap is running in the middle of a write, which may be one of `println!`.
#[inline]
pub(super) fn is_suspended(sh: &Shell) -> bool {
    IS_SUSPENDED.on(sh).get()
}

/// In a subshell, that write never goes on. It tells whether there was one.
pub(super) fn forget_suspended(sh: &Shell) -> bool {
    IS_SUSPENDED.on(sh).take()
}

/// How many bytes to write to `fd` now. It is `usize::MAX` if the write may block, and `None`
/// if the call must stop instead.
///
/// A signal that has come already does not interrupt a write. So while one is pending, no
/// more is written than is sure to fit. Traps run only if nothing does.
pub(super) fn room(sh: &Shell, fd: RawFd, traps: Traps) -> Option<usize> {
    let mut run_traps: Option<RunTraps> = RUN_TRAPS
        .on(sh)
        .get()
        .filter(|_| traps == Traps::Run && signals::is_trap_due(sh) && traps_may_run(sh));
    loop {
        let must_stop: bool = signals::is_interrupt_pending(sh);
        if !must_stop && run_traps.is_none() {
            return Some(usize::MAX);
        }
        if let Some(room) = room_without_waiting(fd) {
            return Some(room);
        }
        // They run once: a trap that cannot run now stays due, and we would spin.
        let Some(run_traps) = run_traps.take().filter(|_| !must_stop) else {
            signals::note_interrupted(sh);
            return None;
        };
        let outer: bool = IS_SUSPENDED.on(sh).replace(true);
        let outcome: Fallible<()> = run_traps(sh);
        IS_SUSPENDED.on(sh).set(outer);
        outcome.ok()?;
    }
}

fn traps_may_run(sh: &Shell) -> bool {
    frame::current(sh).role != Role::Outside
        && frame::ensure_code_may_run(sh).is_ok()
        && !thread::panicking()
}

#[cold]
fn room_without_waiting(fd: RawFd) -> Option<usize> {
    if syscalls::status(fd).is_ok_and(|status| status.st_mode & libc::S_IFMT == libc::S_IFREG) {
        return Some(isize::MAX as usize);
    }
    let request = libc::pollfd {
        fd,
        events: libc::POLLOUT,
        revents: 0,
    };
    let is_ready: bool = syscalls::poll(&mut [request], 0).is_ok_and(|ready| ready > 0);
    is_ready.then_some(libc::PIPE_BUF)
}
