//! Notes which background jobs end, and how.
//!
//! Bash forgets a job as soon as it has reported it, often before the prompt. So each job is
//! given a function, its `j_cleanup`, that bash calls when it ends. We look for new jobs at the
//! prompt, and before anything that lets bash forget them: a fork, and `wait`.
//! A CHLD trap would be simpler, but that trap belongs to the user.

use super::execute::{self, Lookup};
use super::globals;
use crate::status::Status;
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use crate::unsafe_core::loader::{self, cleanup};
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::compat_interactive::job_table;
use bash_sys::present;
use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::rc::Rc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

pub(crate) struct EndedJob {
    pub(crate) pid: c_int,
    pub(crate) status: Status,
    pub(crate) command: Vec<u8>,
}

const RUNNING: c_int = -1;

struct Watched {
    pid: c_int,
    command: Vec<u8>,
    /// Written in the handler of SIGCHLD.
    status: AtomicI32,
}

#[derive(Default)]
struct Watch {
    /// In bash's table, the `cleanarg` of each watched job points to its element here.
    jobs: Vec<Rc<Watched>>,
    /// `$!` as of the last search for new jobs.
    last_background_pid: c_int,
    /// The text of the pipeline that bash has forked for last. It is empty after a substitution.
    forked_pipeline: Vec<u8>,
}

static WATCH: ShellLocal<RefCell<Option<Watch>>> = ShellLocal::new(RefCell::new(None));

static BEFORE_FORK: Listener = Listener::new(Event::AnyFork, |sh| {
    watch_new_jobs(sh);
    note_fork(sh);
});
/// A library of hand-written builtins runs no clean-up when it is unloaded.
static AT_UNMAP: Listener = Listener::new(Event::Unmap, stop_watching);

impl Shell {
    /// Starts to watch, until the library is unloaded. Only one library may.
    pub(crate) fn watch_jobs(&self) {
        *WATCH.on(self).borrow_mut() = Some(Watch {
            last_background_pid: globals::last_background_pid(self),
            ..Watch::default()
        });
        cleanup::at_last_unload(self, stop_watching);
        self.intercept_wait(|sh, args| {
            watch_new_jobs(sh);
            execute::run_builtin(sh, "wait", &args, Lookup::Enabled, None)
        });
        loader::listen(self, &BEFORE_FORK);
        loader::listen(self, &AT_UNMAP);
    }

    pub(crate) fn is_watching_jobs(&self) -> bool {
        WATCH.on(self).borrow().is_some()
    }

    /// The jobs that have ended since the last call, in the order of their start.
    pub(crate) fn take_ended_jobs(&self) -> Vec<EndedJob> {
        watch_new_jobs(self);
        let mut watch = WATCH.on(self).borrow_mut();
        let Some(watch) = watch.as_mut() else {
            return Vec::new();
        };
        let mut ended: Vec<EndedJob> = Vec::new();
        watch.jobs.retain(|job| {
            let status: c_int = job.status.load(Relaxed);
            if status == RUNNING {
                // A job leaves the table unreported if it is disowned, or ends in the foreground.
                return is_in_table(self, job);
            }
            ended.push(EndedJob {
                pid: job.pid,
                status: Status::from_raw(status),
                command: job.command.clone(),
            });
            false
        });
        ended
    }
}

/// Records the command that bash is forking for, in case [`forgotten_job`] needs it.
fn note_fork(sh: &Shell) {
    let Ok(mut watch) = WATCH.on(sh).try_borrow_mut() else {
        return;
    };
    // SAFETY: plain variables, of which a bash without job control lacks the first two.
    // The last is null or the string of the command that is about to start.
    unsafe {
        if let (Some(watch), Some(&group), Some(&shell_group), Some(&command)) = (
            watch.as_mut(),
            bash_sys::pipeline_pgrp().as_ref(),
            bash_sys::shell_pgrp().as_ref(),
            bash_sys::the_printed_command().as_ref(),
        ) {
            let command: &[u8] = Text::from_ptr(command).bytes();
            watch.forked_pipeline = match group {
                0 => command.to_vec(),
                _ if group == shell_group => Vec::new(),
                _ => [&watch.forked_pipeline, &b" | "[..], command].concat(),
            };
        }
    }
}

/// Bash 5.3 also reports jobs at a `;` and just before the prompt, so the newest job may leave
/// the table before we have seen it. Bash still remembers its status.
fn forgotten_job(pid: c_int, command: &[u8]) -> Option<Watched> {
    // SAFETY: signal 0 only asks for the process, which may be alive but disowned. The
    // function exists, and only looks it up.
    let status: c_int = unsafe {
        let has_ended = || libc::kill(pid, 0) != 0;
        let can_ask: bool = present::retrieve_proc_status() && !command.is_empty() && has_ended();
        can_ask.then(|| bash_sys::retrieve_proc_status(pid, 1))?
    };
    (status != RUNNING).then(|| Watched {
        pid,
        command: command.to_vec(),
        status: AtomicI32::new(status),
    })
}

fn is_in_table(_: &Shell, watched: &Watched) -> bool {
    // SAFETY: the entries are live, and only read.
    unsafe { job_table().any(|(_, job)| ptr::eq((*job).cleanarg.cast(), watched)) }
}

fn watch_new_jobs(sh: &Shell) {
    let Ok(mut watch) = WATCH.on(sh).try_borrow_mut() else {
        return;
    };
    let Some(watch) = watch.as_mut().filter(|_| !globals::is_subshell(sh)) else {
        return;
    };
    // SAFETY: the entries are live. While one is changed, no handler of a signal
    // runs. Its element stays in the list until the job has ended or is gone.
    unsafe {
        for (index, job) in job_table() {
            if !(*job).cleanarg.is_null() || (*job).is_foreground() {
                continue;
            }
            let _blocked: AllBlocked = AllBlocked::new();
            let processes = (*job).processes();
            let commands: Vec<&[u8]> = processes
                .iter()
                .map(|&(_, text)| Text::from_ptr(text).bytes())
                .collect();
            let watched: Rc<Watched> = Rc::new(Watched {
                pid: processes.last().map_or(0, |&(pid, _)| pid),
                command: commands.join(&b" | "[..]),
                status: AtomicI32::new(RUNNING),
            });
            (*job).cleanarg = Rc::as_ptr(&watched).cast_mut().cast();
            match (*job).is_dead() {
                true => watched
                    .status
                    .store(bash_sys::job_exit_status(index), Relaxed),
                false => (*job).j_cleanup = Some(on_end),
            }
            watch.jobs.push(watched);
        }
    }
    let newest: c_int = globals::last_background_pid(sh);
    if std::mem::replace(&mut watch.last_background_pid, newest) != newest
        && watch.jobs.iter().all(|job| job.pid != newest)
    {
        watch
            .jobs
            .extend(forgotten_job(newest, &watch.forked_pipeline).map(Rc::new));
    }
}

/// Bash may call this from its handler of SIGCHLD, in the middle of any code, ours included.
/// So it cannot pass through `enter`, and only stores a number.
unsafe extern "C" fn on_end(watched: *mut c_void) {
    // SAFETY: bash calls this for a job of its table, whose element is in the list.
    // A job that has ended earlier may still point to the same address.
    unsafe {
        for (index, job) in job_table() {
            if (*job).cleanarg == watched && (*job).j_cleanup.is_some() && !(*job).is_foreground() {
                let status: c_int = bash_sys::job_exit_status(index);
                (*watched.cast::<Watched>()).status.store(status, Relaxed);
            }
        }
    }
}

/// Takes our pointers out of bash's table. Another library can then watch the jobs.
fn stop_watching(sh: &Shell) {
    BEFORE_FORK.turn_off(sh);
    let Some(watch) = WATCH
        .on(sh)
        .try_borrow_mut()
        .ok()
        .and_then(|mut watch| watch.take())
    else {
        return;
    };
    let _blocked: AllBlocked = AllBlocked::new();
    // SAFETY: the entries are live, and no handler of a signal runs.
    unsafe {
        for (_, job) in job_table() {
            if watch
                .jobs
                .iter()
                .any(|watched| ptr::eq((*job).cleanarg.cast(), Rc::as_ptr(watched)))
            {
                ((*job).j_cleanup, (*job).cleanarg) = (None, ptr::null_mut());
            }
        }
    }
}
