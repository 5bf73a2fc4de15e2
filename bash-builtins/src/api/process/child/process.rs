//! The process behind a [`Child`](super::Child). It is apart from the pipes, because
//! those could not be moved out of a type with a destructor.

use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::process::monitor::Monitor;
use crate::unsafe_core::process::terminal::Modes;
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

#[derive(Debug)]
pub(super) struct Process {
    pub(super) sh: &'static Shell,
    pub(super) monitor: Monitor,
    /// Until the program is known to have ended.
    modes: Option<Modes>,
    status: Option<ExitStatus>,
}

impl Process {
    pub(super) fn new(sh: &Shell, monitor: Monitor, modes: Option<Modes>) -> Process {
        Process {
            sh: sh.forever(),
            monitor,
            modes,
            status: None,
        }
    }

    pub(super) fn has_ended(&self) -> io::Result<bool> {
        Ok(self.status.is_some() || self.monitor.has_status()?)
    }

    pub(super) fn wait(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        let status: ExitStatus = interrupt::retry(self.sh, || self.monitor.take_status())
            .inspect_err(|_| self.restore_terminal())?;
        match self.modes.take() {
            Some(modes) if status.signal().is_some() => modes.restore(self.sh),
            Some(modes) => modes.accept_changes(self.sh),
            None => {}
        }
        Ok(*self.status.insert(status))
    }

    pub(super) fn kill(&self) -> io::Result<()> {
        if self.status.is_none() {
            self.monitor.kill()?;
            self.restore_terminal();
        }
        Ok(())
    }

    fn restore_terminal(&self) {
        if let Some(modes) = &self.modes {
            modes.restore(self.sh);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Ctrl-C has reached the program too, and nobody is going to wait for it.
        if frame::is_leaving(self.sh) || signals::is_interrupt_pending(self.sh) {
            self.restore_terminal();
        }
    }
}
