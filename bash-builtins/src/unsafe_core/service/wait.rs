//! When a holder stops waiting for the service.

use crate::error::{ErrorKind, Result};
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::syscalls::LONGEST_WAIT;
use crate::unsafe_core::interpose::{signals, stdio};
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::time::{Duration, Instant};

/// How long a clean-up may keep the shell from acting on Ctrl-C.
const CLEAN_UP_LIMIT: Duration = Duration::from_millis(40);

pub(super) struct Wait<'a> {
    sh: &'a Shell,
    start: Instant,
    limit: Duration,
    /// Whether this is the work of a destructor, or of a builtin that has been told to end.
    /// That must reach the service although a jump or Ctrl-C is pending, and runs no trap.
    pub(super) is_clean_up: bool,
}

impl<'a> Wait<'a> {
    pub(super) fn new(sh: &'a Shell, limit: Duration) -> Wait<'a> {
        let is_dying: bool =
            signals::is_terminating(sh) && frame::current(sh).role == Role::Callback;
        let is_clean_up: bool = frame::is_leaving(sh) || is_dying;
        Wait {
            is_clean_up,
            limit,
            ..Wait::for_clean_up(sh)
        }
    }

    pub(super) fn for_clean_up(sh: &'a Shell) -> Wait<'a> {
        // What the builtin has printed comes before what the service prints.
        stdio::sync(sh);
        Wait {
            sh,
            start: Instant::now(),
            limit: Duration::MAX,
            is_clean_up: true,
        }
    }

    /// Runs the traps that are due, and gives the time limit for the next `poll`.
    pub(super) fn check(&self) -> Result<c_int> {
        let mut rest: Duration = LONGEST_WAIT;
        if !self.is_clean_up {
            interrupt::check(self.sh)?;
        } else if signals::is_interrupt_pending(self.sh) {
            rest = CLEAN_UP_LIMIT.saturating_sub(self.start.elapsed());
            if rest.is_zero() {
                return Err(signals::note_interrupted(self.sh).into());
            }
        }
        match rest.min(self.limit.saturating_sub(self.start.elapsed())) {
            Duration::ZERO => {
                Err(ErrorKind::TimedOut.error(format_args!("the time limit has passed")))
            }
            rest => Ok(rest.as_micros().div_ceil(1000) as c_int),
        }
    }
}
