//! Holds back the shell's SIGALRM, without making it later than it must be.

use std::mem;
use std::time::{Duration, Instant};

/// When the timer was due, if it was running.
#[derive(Clone, Copy)]
pub(super) struct StoppedAlarm(Option<Instant>);

impl StoppedAlarm {
    pub(super) fn stop() -> StoppedAlarm {
        let left: Duration = replace_timer(Duration::ZERO);
        StoppedAlarm((!left.is_zero()).then(|| Instant::now() + left))
    }

    /// If the time has passed meanwhile, the signal comes at once.
    pub(super) fn resume(self) {
        if let Some(due) = self.0 {
            let left: Duration = due.saturating_duration_since(Instant::now());
            replace_timer(left.max(Duration::from_micros(1)));
        }
    }
}

/// Gives the time that was left. Zero stands for a timer that is off.
fn replace_timer(time: Duration) -> Duration {
    // SAFETY: zeros are a timer that is off, and the call only touches the two structs.
    let old: libc::timeval = unsafe {
        let (mut new, mut old): (libc::itimerval, libc::itimerval) = mem::zeroed();
        new.it_value.tv_sec = time.as_secs() as _;
        new.it_value.tv_usec = time.subsec_micros() as _;
        libc::setitimer(libc::ITIMER_REAL, &new, &mut old);
        old.it_value
    };
    Duration::from_secs(old.tv_sec as u64) + Duration::from_micros(old.tv_usec as u64)
}
