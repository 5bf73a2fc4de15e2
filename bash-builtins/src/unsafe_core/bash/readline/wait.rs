//! Waits for a key in readline's place, and for other things beside it.

use super::state::{READING_COMMAND_KEY, has_state};
use crate::fault::Fallible;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::time::Duration;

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

impl Shell {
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
                // Signals are blocked, since one that came between `rl_pending_signal` and
                // the poll would not end the poll.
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
