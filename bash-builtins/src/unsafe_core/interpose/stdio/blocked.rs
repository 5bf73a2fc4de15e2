//! Lets Ctrl-C end a write that blocks, and lets traps run during it.

use crate::fault::Fallible;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::{sockets, syscalls};
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::os::fd::RawFd;
use std::thread;

/// Whether traps may run while a write waits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traps {
    Run,
    /// The same for a write of `println!`, during which the standard library's stdout is in use.
    RunInsidePrint,
    /// The caller may hold a pointer into bash, which a trap could free.
    Defer,
}

/// What a write may do next.
pub(super) enum Room {
    /// It may block, since any signal that matters is still to come, and will interrupt it.
    MayBlock,
    /// It must write no more than this, which is sure to fit.
    AtMost(usize),
    /// It must fail, because the call has to stop.
    None,
}

/// A write in the middle of which traps are running.
#[derive(Clone, Copy)]
struct Suspended {
    is_inside_print: bool,
    /// How many calls were running.
    depth: usize,
}

type RunTraps = fn(&Shell) -> Fallible<()>;

/// Running a trap takes the guard, which is a layer above.
static RUN_TRAPS: ShellLocal<Cell<Option<RunTraps>>> = ShellLocal::new(Cell::new(None));
static SUSPENDED: ShellLocal<Cell<Option<Suspended>>> = ShellLocal::new(Cell::new(None));

pub(in crate::unsafe_core) fn run_traps_with(sh: &Shell, run_traps: RunTraps) {
    RUN_TRAPS.on(sh).set(Some(run_traps));
}

/// Whether the standard library's buffer must not be flushed now: it is in use, or it belongs
/// to the call whose write is waiting, and has newer text than that write.
#[inline]
pub(super) fn holds_back_std(sh: &Shell) -> bool {
    let holds =
        |write: Suspended| write.is_inside_print || write.depth == frame::DEPTH.on(sh).get();
    SUSPENDED.on(sh).get().is_some_and(holds)
}

/// Whether a trap is running in the middle of a write.
pub(super) fn is_suspended(sh: &Shell) -> bool {
    SUSPENDED.on(sh).get().is_some()
}

/// In a subshell, the write that has run the trap never goes on. It tells whether there was one.
pub(super) fn forget_suspended(sh: &Shell) -> bool {
    SUSPENDED.on(sh).take().is_some()
}

/// Comes before each write to `fd`.
///
/// A signal that has come already does not interrupt a write. So while one is pending, no
/// more is written than is sure to fit. Traps run only if nothing does.
pub(super) fn room(sh: &Shell, fd: RawFd, traps: Traps) -> Room {
    let is_trap_due: bool = traps != Traps::Defer && signals::is_trap_due(sh) && traps_may_run(sh);
    if !is_trap_due && !signals::is_interrupt_pending(sh) {
        return Room::MayBlock;
    }
    if let Some(size) = size_that_fits(fd) {
        return Room::AtMost(size);
    }
    if signals::is_interrupt_pending(sh) {
        signals::note_interrupted(sh);
        return Room::None;
    }
    let suspended = Suspended {
        is_inside_print: traps == Traps::RunInsidePrint || holds_back_std(sh),
        depth: frame::DEPTH.on(sh).get(),
    };
    let outer: Option<Suspended> = SUSPENDED.on(sh).replace(Some(suspended));
    let outcome: Option<Fallible<()>> = RUN_TRAPS.on(sh).get().map(|run_traps| run_traps(sh));
    SUSPENDED.on(sh).set(outer);
    match outcome {
        Some(Err(_)) => Room::None,
        // They run only once: a trap that cannot run now stays due, and we would spin.
        _ => room(sh, fd, Traps::Defer),
    }
}

fn traps_may_run(sh: &Shell) -> bool {
    frame::current(sh).role != Role::Outside
        && frame::ensure_code_may_run(sh).is_ok()
        && !thread::panicking()
}

#[cold]
fn size_that_fits(fd: RawFd) -> Option<usize> {
    let request = libc::pollfd {
        fd,
        events: libc::POLLOUT,
        revents: 0,
    };
    if !syscalls::poll(&mut [request], 0).is_ok_and(|ready| ready > 0) {
        return None;
    }
    // A file never blocks, and a datagram must stay whole.
    let is_file: bool =
        syscalls::status(fd).is_ok_and(|status| status.st_mode & libc::S_IFMT == libc::S_IFREG);
    Some(match is_file || sockets::has_messages(fd) {
        true => usize::MAX,
        false => libc::PIPE_BUF,
    })
}
