//! Long work that Ctrl-C can stop.

use crate::error::Result;
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::stdio;
use crate::unsafe_core::shell::Shell;
use std::time::{Duration, Instant};

impl Shell {
    /// Fails with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted) once
    /// Ctrl-C has been pressed or a fatal signal has arrived, and otherwise runs
    /// the traps that are due. Call it in a long loop, and return the error: the
    /// status is then 130.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// for _round in 0..1000 {
    ///     sh.check_interrupt()?;
    /// }
    /// # Ok(()) }
    /// ```
    pub fn check_interrupt(&self) -> Result<()> {
        Ok(interrupt::check(self)?)
    }

    /// Sleeps, with the effects of [`check_interrupt`](Self::check_interrupt) as
    /// soon as a signal arrives.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.sleep(std::time::Duration::from_millis(10))?;
    /// # Ok(()) }
    /// ```
    pub fn sleep(&self, duration: Duration) -> Result<()> {
        // So that what was printed before the wait can be seen during it.
        stdio::sync(self);
        let start: Instant = Instant::now();
        loop {
            let rest = || duration.saturating_sub(start.elapsed());
            interrupt::retry(self, || syscalls::sleep(rest()))?;
            if rest().is_zero() {
                return self.check_interrupt();
            }
        }
    }
}
