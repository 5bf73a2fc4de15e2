//! Starts a program so that bash cannot take its status.
//!
//! Bash reaps every child of the shell, in its SIGCHLD handler and whenever it
//! waits for a command of its own. So the program is a grandchild. The process
//! between, the monitor, spawns the `Command`, so that all of its settings
//! apply to the program. It then waits for the program, and reports over a socket.

mod report;
mod watch;

use crate::fault::Fallible;
use crate::unsafe_core::call::{guard, panic};
use crate::unsafe_core::interpose::descriptors::syscalls::{self, checked, despite_signals};
use crate::unsafe_core::interpose::descriptors::{PrivateFd, move_high};
use crate::unsafe_core::interpose::signals::for_program;
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use crate::unsafe_core::shell::Shell;
use report::{End, Pipes, Start};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::{io, mem, ptr};

/// Does what bash does before it starts a program: it brings `environ` up to date, and gives
/// back what it has read ahead of the script, since the program may read the same file.
pub(crate) fn prepare_shell(sh: &Shell) -> Fallible<()> {
    // SAFETY: the closure cannot panic, and owns nothing. The guard is there because
    // building the environment may run getters.
    unsafe {
        guard::call(sh, || {
            bash_sys::maybe_make_export_env();
            if *bash_sys::default_buffered_input() >= 0 {
                bash_sys::sync_buffered_stream(*bash_sys::default_buffered_input());
            }
        })
    }
}

/// The shell's side of a monitor.
#[derive(Debug)]
pub(crate) struct Monitor {
    id: libc::pid_t,
    pub(crate) program: libc::pid_t,
    socket: PrivateFd,
}

impl Monitor {
    /// Starts the program. After an error, no process is left.
    pub(crate) fn spawn(_: &Shell, command: &mut Command) -> io::Result<(Monitor, Pipes)> {
        let (ours, theirs) = UnixStream::pair()?;
        let socket: PrivateFd = PrivateFd::new(ours)?;
        let id: libc::pid_t = fork(command, move_high(theirs.into()))?;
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
                reap(id);
                Err(error)
            }
        }
    }

    pub(crate) fn has_status(&self) -> io::Result<bool> {
        let socket = self.socket.get()?;
        Ok(despite_signals(|| syscalls::readable([socket], 0))? == [true])
    }

    /// One attempt to wait for the program to end. It gives the status only once.
    pub(crate) fn take_status(&self) -> io::Result<ExitStatus> {
        let socket: RawFd = self.socket.get()?;
        syscalls::wait_to_read([socket])?;
        let End { status, is_recent } = report::receive_end(socket)?;
        // After a longer time bash has reaped the monitor, and another process may have its id.
        if is_recent {
            reap(self.id);
        }
        Ok(ExitStatus::from_raw(status))
    }

    /// Sends SIGKILL to a program whose status has not been taken.
    pub(crate) fn kill(&self) -> io::Result<()> {
        if self.has_status()? {
            return Ok(());
        }
        // SAFETY: `kill` touches no memory.
        match checked(unsafe { libc::kill(self.program, libc::SIGKILL) }) {
            Err(error) if error.raw_os_error() != Some(libc::ESRCH) => Err(error),
            _ => Ok(()),
        }
    }

    /// Kills and reaps a program whose start is going to be reported as failed.
    pub(crate) fn cancel(&self) {
        if self.kill().is_ok() {
            let _ = despite_signals(|| self.take_status());
        }
    }
}

fn fork(command: &mut Command, socket: OwnedFd) -> io::Result<libc::pid_t> {
    let mask: libc::sigset_t = for_program::mask();
    let _blocked: AllBlocked = AllBlocked::new();
    // SAFETY: the fork has every signal blocked, and never returns to code that owns a
    // descriptor.
    unsafe {
        let id: libc::pid_t = checked(libc::fork())?;
        if id == 0 {
            let _ = panic::catch(|| watch::run(command, socket.as_raw_fd(), mask));
            libc::_exit(0);
        }
        Ok(id)
    }
}

/// Waits for a monitor that has sent its last message. `time` and `times` count the
/// program's work only once the monitor has been reaped.
fn reap(id: libc::pid_t) {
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
