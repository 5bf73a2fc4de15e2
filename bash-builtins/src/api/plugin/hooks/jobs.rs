//! The `JobEnded` event. Only one library in a shell watches the background jobs, and
//! it notifies the others through their triggers.

use super::events::Event;
use super::subscribers::send;
use crate::api::plugin::names;
use crate::api::plugin::registry::ok_or_report;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::bash::jobs::EndedJob;
use crate::unsafe_core::shell::Shell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

/// A background job has ended. It is sent before the next prompt. A job that is
/// disowned, or ends in the foreground, sends none.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::JobEnded;
///
/// sh.add_hook(|job: &JobEnded| println!("{:?} ended with {}", job.command(), job.status()))?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct JobEnded {
    pid: u32,
    status: Status,
    command: Box<OsStr>,
}

impl Event for JobEnded {}

impl JobEnded {
    /// Its pipeline, as `jobs` shows it, without the `&`.
    ///
    /// ```
    /// fn is_build(job: &bash_builtins::hooks::JobEnded) -> bool {
    ///     job.command() == "make"
    /// }
    /// ```
    pub fn command(&self) -> &OsStr {
        &self.command
    }

    /// The id of its last process, which `$!` has held.
    ///
    /// ```
    /// fn log_file(job: &bash_builtins::hooks::JobEnded) -> String {
    ///     format!("job-{}.log", job.pid())
    /// }
    /// ```
    pub fn pid(&self) -> u32 {
        self.pid
    }

    /// Its status, as `wait` gives it.
    ///
    /// ```
    /// fn has_failed(job: &bash_builtins::hooks::JobEnded) -> bool {
    ///     !job.status().is_success()
    /// }
    /// ```
    pub fn status(&self) -> Status {
        self.status
    }
}

/// The suffix of the trigger that is assigned `PID STATUS COMMAND` for each job that
/// has ended.
const ENDED: &str = "ended";

/// Binds this library's trigger, and starts to watch jobs unless some library does. The
/// library that watches is the one that has bound the shared trigger.
pub(super) fn install(sh: &Shell) -> Result<()> {
    sh.bind_trigger(&names::own(ENDED), on_ended)?;
    let watcher: String = names::shared("jobs");
    if !sh.is_trigger(&watcher) {
        sh.bind_trigger(&watcher, notify_all_libraries)?;
        sh.watch_jobs();
    }
    Ok(())
}

/// Makes the library that watches jobs notify all libraries of the jobs that have
/// ended. If that library has been unloaded, this one takes over.
pub(super) fn send_events(sh: &Shell) -> Result<()> {
    if sh.is_watching_jobs() {
        notify_all_libraries(sh, b"");
        return Ok(());
    }
    install(sh)?;
    sh.var(names::shared("jobs")).global().set("report")
}

fn notify_all_libraries(sh: &Shell, _: &[u8]) {
    for EndedJob {
        pid,
        status,
        command,
    } in sh.take_ended_jobs()
    {
        let word: Vec<u8> = [format!("{pid} {status} ").into_bytes(), command].concat();
        ok_or_report(sh, names::assign_to_all_triggers(sh, ENDED, &word));
    }
}

fn on_ended(sh: &Shell, word: &[u8]) {
    let parse = || -> Option<JobEnded> {
        let mut parts = word.splitn(3, |&byte| byte == b' ').map(OsStr::from_bytes);
        Some(JobEnded {
            pid: parts.next()?.to_str()?.parse().ok()?,
            status: Status::new(parts.next()?.to_str()?.parse().ok()?),
            command: parts.next()?.into(),
        })
    };
    if let Some(event) = parse() {
        send(sh, &event);
    }
}
