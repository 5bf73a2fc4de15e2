//! Keeps a child's status out of bash's reach.
//!
//! Bash reaps every child of the shell, in its SIGCHLD handler and whenever it
//! waits for a command of its own. So the program is a grandchild. The process
//! between, the monitor, is the one to spawn the `Command`, so that all its settings
//! land on the program.

mod report;
mod watch;

use crate::api::io::descriptor::{self, Spare, checked};
use crate::unsafe_core::call::panic;
use crate::unsafe_core::interpose::signals::AllBlocked;
use crate::unsafe_core::shell::Shell;
use report::{End, Pipes, Start, despite_signals};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::{io, mem, ptr};

/// The shell's side of a monitor.
#[derive(Debug)]
pub(super) struct Monitor {
    id: libc::pid_t,
    pub(super) program: libc::pid_t,
    socket: Spare,
}

impl Monitor {
    /// Starts the program. After an error, no process is left.
    pub(super) fn spawn(_: &Shell, command: &mut Command) -> io::Result<(Monitor, Pipes)> {
        let (ours, theirs) = UnixStream::pair()?;
        let socket: Spare = Spare::new(ours)?;
        let id: libc::pid_t = fork(command, descriptor::move_aside(theirs.into()))?;
        match socket.get().and_then(report::receive_start) {
            Ok(Start::Running(program, pipes)) => {
                let monitor = Monitor {
                    id,
                    program,
                    socket,
                };
                match pipes {
                    Ok(pipes) => Ok((monitor, pipes)),
                    Err(error) => {
                        monitor.cancel();
                        Err(error)
                    }
                }
            }
            Ok(Start::Failed(error)) | Err(error) => {
                outlive(id);
                Err(error)
            }
        }
    }

    pub(super) fn has_status(&self) -> io::Result<bool> {
        let socket = self.socket.get()?;
        Ok(despite_signals(|| descriptor::readable([socket], 0))? == [true])
    }

    /// One attempt to wait for the program to end. It gives the status only once.
    pub(super) fn take_status(&self) -> io::Result<ExitStatus> {
        let socket: RawFd = self.socket.get()?;
        descriptor::wait_to_read([socket])?;
        let End { status, is_fresh } = report::receive_end(socket)?;
        // Otherwise the monitor is long gone, and its id may be another's.
        if is_fresh {
            outlive(self.id);
        }
        Ok(ExitStatus::from_raw(status))
    }

    /// Sends SIGKILL to a program whose status has not been taken.
    pub(super) fn kill(&self) -> io::Result<()> {
        if self.has_status()? {
            return Ok(());
        }
        // SAFETY: `kill` touches no memory.
        match checked(unsafe { libc::kill(self.program, libc::SIGKILL) }) {
            Err(error) if error.raw_os_error() != Some(libc::ESRCH) => Err(error),
            _ => Ok(()),
        }
    }

    /// Ends a program that nobody will hear of.
    pub(super) fn cancel(&self) {
        if self.kill().is_ok() {
            let _ = despite_signals(|| self.take_status());
        }
    }
}

fn fork(command: &mut Command, socket: OwnedFd) -> io::Result<libc::pid_t> {
    // SAFETY: libc fills the set. The fork has every signal blocked, and never returns
    // to code that owns a descriptor.
    unsafe {
        let mut mask: libc::sigset_t = mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, ptr::null(), &mut mask);
        // Bash blocks it while the last command of a pipeline runs.
        libc::sigdelset(&mut mask, libc::SIGCHLD);

        let _blocked: AllBlocked = AllBlocked::new();
        let id: libc::pid_t = checked(libc::fork())?;
        if id == 0 {
            let _ = panic::catch(|| watch::run(command, socket.as_raw_fd(), mask));
            libc::_exit(0);
        }
        Ok(id)
    }
}

/// Waits for a monitor that has said its last. Only once it is reaped do `time` and
/// `times` count the program's work.
fn outlive(id: libc::pid_t) {
    // SAFETY: only `info` is written.
    unsafe {
        let mut info: libc::siginfo_t = mem::zeroed();
        // Bash's handler gets the first chance, so that a trap on SIGCHLD runs.
        let options = libc::WEXITED | libc::WNOWAIT;
        let wait = || checked(libc::waitid(libc::P_PID, id as _, &mut info, options));
        if despite_signals(wait).is_ok() {
            libc::waitpid(id, ptr::null_mut(), libc::WNOHANG);
        }
    }
}
