//! The call that the service is running: its caller, whether it is cancelled, and where its
//! output goes. Any thread of the service may ask.

use super::caller::Caller;
use super::stream::to_read;
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::spin_lock::Locked;
use bash_sys::private_libc::HOOKS;
use std::os::fd::{AsRawFd, IntoRawFd, OwnedFd, RawFd};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::{io, mem};

static CALLER: Locked<Option<Caller>> = Locked::new(None);
/// The caller's socket, or -1. A caller sends nothing while it waits, so any input there,
/// and the end of the input, means that it has stopped waiting.
static SOCKET: AtomicI32 = AtomicI32::new(-1);
/// A copy of the pipe to the supervisor, which is standard output and error by default.
static PIPE: AtomicI32 = AtomicI32::new(-1);
/// Whether those two are the caller's terminal instead.
static HAS_TERMINAL: AtomicBool = AtomicBool::new(false);

/// Comes before the first call.
pub(super) fn prepare() -> io::Result<()> {
    /// A cancelled call must not print over the caller's next prompt.
    extern "C" fn before_print() -> bool {
        if HAS_TERMINAL.load(SeqCst) && is_cancelled() {
            release_terminal();
        }
        false
    }

    /// One caller's terminal may hang up. A panic of `println!` would end the service for all.
    extern "C" fn hides_failed_print() -> bool {
        true
    }

    PIPE.store(syscalls::duplicate(2, 0, true)?.into_raw_fd(), SeqCst);
    HOOKS.is_abandoned.set(before_print);
    HOOKS.hides_failed_print.set(hides_failed_print);
    Ok(())
}

pub(super) fn begin(caller: Option<Caller>, socket: RawFd, terminal: Option<OwnedFd>) {
    replace_caller(caller);
    SOCKET.store(socket, SeqCst);
    if let Some(terminal) = terminal {
        print_to(terminal.as_raw_fd());
        HAS_TERMINAL.store(true, SeqCst);
    }
}

pub(super) fn end() {
    release_terminal();
    SOCKET.store(-1, SeqCst);
    replace_caller(None);
}

fn replace_caller(caller: Option<Caller>) {
    CALLER.with(|current| mem::replace(current, caller));
}

fn release_terminal() {
    if HAS_TERMINAL.swap(false, SeqCst) {
        print_to(PIPE.load(SeqCst));
    }
}

fn print_to(fd: RawFd) {
    for stream in [1, 2] {
        // SAFETY: these two numbers have no owner, and stay open.
        unsafe { libc::dup2(fd, stream) };
    }
}

pub(crate) fn caller() -> Option<Caller> {
    CALLER.with(|caller| caller.clone())
}

pub(crate) fn is_cancelled() -> bool {
    let socket: RawFd = SOCKET.load(SeqCst);
    // On another thread, the call may end meanwhile.
    socket >= 0
        && syscalls::readable([socket], 0).is_ok_and(|[has_input]| has_input)
        && SOCKET.load(SeqCst) == socket
}

/// Waits until the running call is cancelled, or `stop` can be read. It tells whether the
/// first has happened.
pub(crate) fn wait_for_cancel(stop: RawFd) -> bool {
    let mut requests: [libc::pollfd; 2] = [stop, SOCKET.load(SeqCst)].map(to_read);
    let polled = syscalls::despite_signals(|| syscalls::poll(&mut requests, -1));
    polled.is_ok() && requests[0].revents == 0
}
