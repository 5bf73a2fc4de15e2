//! Notes which background jobs end, and how.
//!
//! Bash forgets a job as soon as it has reported it, often before the prompt. So
//! each job is given a function that bash calls when it ends. New jobs are looked
//! for at the prompt, and before what lets bash forget them: a fork, and `wait`.
//! A CHLD trap would be simpler, but 5.2 then misreads command substitutions.

use crate::status::Status;
use crate::unsafe_core::boundary::cleanup;
use crate::unsafe_core::boundary::memory::Text;
use crate::unsafe_core::boundary::signals::AllBlocked;
use crate::unsafe_core::boundary::thread::{Shell, ShellLocal};
use bash_sys::compat_interactive::job_table;
use bash_sys::present;
use std::cell::{Cell, RefCell};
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
    /// Each job's `cleanarg` points to its element.
    jobs: Vec<Rc<Watched>>,
    /// `$!` at the last prompt.
    newest: c_int,
}

static WATCH: ShellLocal<RefCell<Option<Watch>>> = ShellLocal::new(RefCell::new(None));

impl Shell {
    /// Starts to watch, until the library is unloaded. Only one library may.
    pub(crate) fn watch_jobs(&self) {
        static HEARS_OF_FORKS: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
        unsafe extern "C" fn before_fork() {
            Shell::current().map(adopt_new_jobs);
        }

        *WATCH.on(self).borrow_mut() = Some(Watch {
            newest: newest_pid(self),
            ..Watch::default()
        });
        cleanup::at_last_unload(self, disarm);
        self.intercept_wait(|sh, args| {
            adopt_new_jobs(sh);
            sh.run_builtin("wait", args)
        });
        if !HEARS_OF_FORKS.on(self).replace(true) {
            // SAFETY: libc drops the handler before it unmaps this library.
            unsafe { libc::pthread_atfork(Some(before_fork), None, None) };
        }
    }

    /// The jobs that have ended since the last call, in the order of their start.
    pub(crate) fn take_ended_jobs(&self) -> Vec<EndedJob> {
        adopt_new_jobs(self);
        let mut watch = WATCH.on(self).borrow_mut();
        let Some(watch) = watch.as_mut() else {
            return Vec::new();
        };
        let newest: c_int = newest_pid(self);
        let was_missed: bool = std::mem::replace(&mut watch.newest, newest) != newest
            && watch.jobs.iter().all(|job| job.pid != newest);

        let mut ended: Vec<EndedJob> = Vec::new();
        watch.jobs.retain(|job| {
            let status: c_int = job.status.load(Relaxed);
            if status == RUNNING {
                // Not after `disown`, nor once it has ended in the foreground.
                return is_in_table(self, job);
            }
            ended.push(EndedJob {
                pid: job.pid,
                status: Status::from_raw(status),
                command: job.command.clone(),
            });
            false
        });
        ended.extend(was_missed.then(|| forgotten_job(self, newest)).flatten());
        ended
    }
}

fn newest_pid(_: &Shell) -> c_int {
    // SAFETY: a plain variable of bash.
    unsafe { bash_sys::last_asynchronous_pid().as_ref() }.map_or(0, |&pid| pid)
}

/// 5.3 reports jobs just before the prompt, so a quick `command &` may be gone.
fn forgotten_job(sh: &Shell, pid: c_int) -> Option<EndedJob> {
    let line: Vec<u8> = sh.last_command_line().0;
    let command: &[u8] = line.trim_ascii().strip_suffix(b"&")?.trim_ascii();
    // SAFETY: the function exists, and only looks the process up.
    let status: c_int = present::retrieve_proc_status()
        .then(|| unsafe { bash_sys::retrieve_proc_status(pid, 1) })?;
    (status >= 0).then(|| EndedJob {
        pid,
        status: Status::from_raw(status),
        command: command.to_vec(),
    })
}

fn is_in_table(_: &Shell, watched: &Watched) -> bool {
    // SAFETY: the entries are live, and only read.
    unsafe { job_table().any(|(_, job)| ptr::eq((*job).cleanarg.cast(), watched)) }
}

fn adopt_new_jobs(sh: &Shell) {
    let Ok(mut watch) = WATCH.on(sh).try_borrow_mut() else {
        return;
    };
    let Some(watch) = watch.as_mut().filter(|_| !sh.is_subshell()) else {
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
}

/// This may be the handler of SIGCHLD, so it allocates nothing.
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

/// Takes our pointers out of the table. Another library can then adopt the jobs.
pub(super) fn disarm(sh: &Shell) {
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
