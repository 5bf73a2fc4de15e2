//! Runs Rust code with standard output sent elsewhere, and perhaps standard input too.
//!
//! The code runs inside a guard, as if bash had called it. So a jump finds the same
//! descriptors as under captured shell code, and `bash-sys/c/guard.c` restores them.

use super::{guard, handover};
use crate::fault::Fallible;
use crate::unsafe_core::frame::{self, Frame, PENDING_JUMP};
use crate::unsafe_core::interpose::raw_io;
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::shell::Shell;
use bash_sys::builtin;
use std::cell::Cell;
use std::io;
use std::os::fd::RawFd;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Streams {
    Output,
    InputAndOutput,
}

/// Makes `streams` copies of `fd` while `body` runs. Gives its result, or the error of its
/// first failed write.
pub(crate) fn redirected<T>(
    sh: &Shell,
    streams: Streams,
    fd: RawFd,
    body: impl FnOnce() -> T,
) -> Fallible<io::Result<T>> {
    output::flush_all(sh, Traps::Run);
    let (outer, entry): (Frame, *mut builtin) = (frame::current(sh), frame::builtin());

    // A jump skips the closures below, so all that has a destructor is kept in this frame.
    let body: Cell<Option<_>> = Cell::new(Some(body));
    let outcome: Cell<Option<thread::Result<T>>> = Cell::new(None);
    let inner: Cell<Frame> = Cell::new(Frame {
        write_error: 0,
        ..outer
    });
    let run = || {
        frame::update(sh, |frame| *frame = inner.get());
        handover::resume_call(sh);
        outcome.set((body.take()).map(|body| panic::catch_unwind(AssertUnwindSafe(body))));
        handover::to_bash(sh, Traps::Run);
        inner.set(frame::current(sh));
    };
    // SAFETY: the closure catches the panics of `body`, and owns nothing. A jump that was
    // caught inside `body` is resumed once, when the frames of `body` are gone.
    let guarded: Fallible<()> = unsafe {
        guard::call_after_flush(sh, Some(fd), || {
            if streams == Streams::InputAndOutput {
                bash_sys::guard::replace_stdin();
            }
            frame::nest(sh, outer.role, entry, run);
            if let Some(jump) = PENDING_JUMP.on(sh).take() {
                bash_sys::guard::resume(jump)
            }
        })
    };

    let inner: Frame = inner.get();
    frame::update(sh, |frame| {
        frame.interrupted |= inner.interrupted;
        frame.uses_per_process |= inner.uses_per_process;
    });
    raw_io::prepare(sh, inner.raw_io);
    let returned: Option<T> =
        (outcome.take().transpose()).unwrap_or_else(|payload| panic::resume_unwind(payload));
    guarded?;
    let returned: T = returned.expect("the guard has run the closure");
    Ok(match inner.write_error {
        0 => Ok(returned),
        errno => Err(io::Error::from_raw_os_error(errno)),
    })
}
