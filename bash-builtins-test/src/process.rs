//! A shell process: its clean start, its end, and the removal of what it leaves.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{fs, io, mem, ptr};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::error::{Context, Result};

/// How a shell ended.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ending {
    /// An exit status, or 128 plus a signal that is no crash.
    Status(i32),
    Crash(&'static str),
    Hang(Duration),
    Flood,
}

impl Ending {
    /// The exit status, or a description of the failure.
    pub(crate) fn status(self) -> std::result::Result<i32, String> {
        match self {
            Self::Status(status) => Ok(status),
            Self::Crash(signal) => Err(format!("crashed with {signal}")),
            Self::Hang(limit) => Err(format!("hung: it was still running after {limit:?}")),
            Self::Flood => Err("was stopped: it printed without end".to_owned()),
        }
    }
}

impl From<ExitStatus> for Ending {
    fn from(status: ExitStatus) -> Self {
        match status.signal() {
            None => Self::Status(status.code().unwrap_or(-1)),
            Some(libc::SIGSEGV) => Self::Crash("SIGSEGV"),
            Some(libc::SIGABRT) => Self::Crash("SIGABRT"),
            Some(libc::SIGBUS) => Self::Crash("SIGBUS"),
            Some(libc::SIGILL) => Self::Crash("SIGILL"),
            Some(libc::SIGFPE) => Self::Crash("SIGFPE"),
            Some(libc::SIGTRAP) => Self::Crash("SIGTRAP"),
            Some(libc::SIGSYS) => Self::Crash("SIGSYS"),
            Some(signal) => Self::Status(128 + signal),
        }
    }
}

/// A child that leads a session of its own. Dropping it kills the whole session.
pub(crate) struct Leader(Child);

impl Leader {
    /// Starts `command` away from the terminal that the tests run in.
    #[allow(unsafe_code)]
    pub(crate) fn spawn(mut command: Command) -> Result<Self> {
        reset_signals(&mut command);
        // SAFETY: `setsid` is one system call, which is allowed between fork and exec.
        unsafe { command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?)) };
        let action = format!("cannot start {}", command.get_program().display());
        command.spawn().map(Self).context(action)
    }

    /// Starts `command` with `terminal` as its controlling terminal.
    pub(crate) fn spawn_on(
        terminal: pty_process::blocking::Pts,
        mut command: Command,
    ) -> Result<Self> {
        reset_signals(&mut command);
        let action = format!("cannot start {}", command.get_program().display());
        let command = pty_process::blocking::Command::from(command);
        command.spawn(terminal).map(Self).context(action)
    }

    /// How it ended, if it has.
    pub(crate) fn ending(&mut self) -> Result<Option<Ending>> {
        let status = self.0.try_wait().context("cannot wait for bash")?;
        Ok(status.map(Ending::from))
    }

    /// Whether the owner of its terminal, which may be a nested shell, is blocked on
    /// something that may be input. `None` where the system does not tell.
    pub(crate) fn awaits_input(&self) -> Option<bool> {
        // A completion or a bound key waits in these for the commands that it runs.
        const OTHER_WAITS: [&str; 4] = ["do_wait", "pipe_", "nanosleep", "futex"];
        let owner = stat_field(Pid::from_child(&self.0), FOREGROUND_GROUP)?;
        let owner = Pid::from_raw(owner.parse().ok().filter(|&group| group > 0)?)?;
        if stat_field(owner, STATE)? != "S" {
            return Some(false);
        }
        let channel = fs::read_to_string(format!("/proc/{}/wchan", owner.as_raw_nonzero())).ok()?;
        (channel != "0").then(|| !OTHER_WAITS.iter().any(|wait| channel.contains(wait)))
    }
}

impl Drop for Leader {
    fn drop(&mut self) {
        let leader = Pid::from_child(&self.0);
        // These fail only for processes that are already gone.
        let _ = kill_process_group(leader, Signal::KILL);
        let _ = self.0.kill();
        // With job control, each job is a process group of its own.
        for job in session_members(leader) {
            let _ = kill_process(job, Signal::KILL);
        }
        let _ = self.0.wait();
    }
}

const STATE: usize = 0;
const SESSION: usize = 3;
const FOREGROUND_GROUP: usize = 5;

/// A field of Linux's `/proc/PID/stat`, counted from the end of the command's name.
fn stat_field(process: Pid, index: usize) -> Option<String> {
    let stat = fs::read(format!("/proc/{}/stat", process.as_raw_nonzero())).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    let (_, fields) = stat.rsplit_once(") ")?;
    fields.split(' ').nth(index).map(str::to_owned)
}

fn session_members(leader: Pid) -> impl Iterator<Item = Pid> {
    let session = leader.as_raw_nonzero().to_string();
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries
        .filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?))
        .filter(move |&process| stat_field(process, SESSION).as_ref() == Some(&session))
}

/// Bash cannot trap a signal that was ignored when it started, and `nohup`,
/// background jobs and CI runners all ignore some.
#[allow(unsafe_code)]
fn reset_signals(command: &mut Command) {
    const HIGHEST_SIGNAL: libc::c_int = 64;
    let reset = || -> io::Result<()> {
        // SAFETY: `SIG_DFL` installs no handler, and a number that is no signal
        // only gives an error. All zeroes is a valid `sigset_t`, and `none`
        // outlives both calls.
        unsafe {
            for signal in 1..=HIGHEST_SIGNAL {
                libc::signal(signal, libc::SIG_DFL);
            }
            let mut none = mem::zeroed();
            libc::sigemptyset(&mut none);
            libc::sigprocmask(libc::SIG_SETMASK, &none, ptr::null_mut());
        }
        Ok(())
    };
    // SAFETY: `reset` allocates nothing and calls only async-signal-safe functions.
    unsafe { command.pre_exec(reset) };
}
