//! Prepares for system calls that bypass the private libc: those of another shared
//! library, and those that a crate such as rustix makes itself.
//!
//! No hook runs for them, so whatever a hook would do is done beforehand.

use super::descriptors::placeholders;
use super::signals::{handlers, suppressed};
use super::stdio::{Traps, output};
use super::{directory, in_use};
use crate::unsafe_core::frame::{self, RawIo};
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::{self, HOOKS};

pub(super) fn install_hooks() {
    HOOKS.before_dlopen.set(before_dlopen);
    if private_libc::needs_other_libraries() {
        note_other_libraries();
    }
}

/// Prepares the rest of this call for at least these system calls.
pub(crate) fn prepare(sh: &Shell, least: RawIo) {
    frame::update(sh, |frame| frame.raw_io = frame.raw_io.max(least));
    let expected: RawIo = frame::current(sh).raw_io;
    if expected >= RawIo::Opens {
        placeholders::reserve();
    }
    if expected == RawIo::OpensAndWrites {
        // A failure is noted in the frame.
        let _ = output::flush_buffer(sh, Traps::Defer);
        suppressed::catch_sigpipe(sh);
        suppressed::catch_sigxfsz(sh);
        directory::watch(sh);
        if in_use::OTHER_LIBRARIES.is_used() {
            handlers::watch(sh);
        }
    }
}

/// Comes before user code gets a value that outlives the call. If the value has a
/// destructor, the code may open a descriptor and keep it there.
#[inline]
pub(crate) fn prepare_for_value<T>(sh: &Shell, _: &T) {
    if std::mem::needs_drop::<T>() {
        prepare(sh, RawIo::Opens);
    }
}

fn note_other_libraries() {
    in_use::OTHER_LIBRARIES.note();
    // They can start threads without our `pthread_create`, which may call this library.
    in_use::THREADS.note();
}

extern "C" fn before_dlopen() {
    note_other_libraries();
    if let Some(sh) = frame::shell_in_call() {
        prepare(sh, RawIo::OpensAndWrites);
        suppressed::block_sigchld(sh);
    }
}
