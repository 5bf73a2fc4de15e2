//! The differences between versions in prompts, keys and jobs.

mod parser;

pub use parser::ParserState;

use crate::symbols::{self, jobs, js, present};
use crate::version::release;
use std::ffi::{c_char, c_int, c_long, c_void};

/// Whether every element of an array `PROMPT_COMMAND` runs, or only element 0.
pub fn runs_every_prompt_command() -> bool {
    release() >= (5, 1, 0)
}

/// Whether `bind -x` keeps one command for a key, whatever the keymap.
pub fn keymaps_share_commands() -> bool {
    release() < (5, 1, 0)
}

/// Whether readline, when a line is accepted, leaves the cursor on the line's last row if
/// that is empty. Bash may be linked with a readline of any release.
///
/// # Safety
///
/// The rules of the [crate] apply, and bash has readline.
#[doc(hidden)]
pub unsafe fn readline_stays_on_empty_row(is_only_row: bool) -> bool {
    // SAFETY: the caller's promise.
    match unsafe { *symbols::rl_readline_version() } {
        ..0x0800 => false,
        0x0800..0x0803 => true,
        _ => !is_only_row,
    }
}

/// Makes readline act on the signal that its handler has noted, if there is one.
///
/// # Safety
///
/// The rules of the [crate] apply, and bash has readline. It can jump.
#[doc(hidden)]
pub unsafe fn check_readline_signals() {
    // SAFETY: the caller's promise. Readline 7.0 has only the second function.
    unsafe {
        match symbols::rl_pending_signal() {
            0 => {}
            _ if present::rl_check_signals() => symbols::rl_check_signals(),
            signal => symbols::_rl_signal_handler(signal),
        }
    }
}

/// What bash puts in `trap_list` for a trap that is set, but must not run now.
#[doc(hidden)]
pub fn trap_marker() -> *mut c_char {
    symbols::trap_marker().cast_mut().cast()
}

/// The first fields of `struct jobstats`.
#[repr(C)]
struct JobCounts {
    c_childmax: c_long,
    process_counts: [c_int; 5],
    j_jobslots: c_int,
}

/// `PROCESS`. 5.3 has one `int` more than the others before the command.
#[repr(C)]
struct Process<const INTS: usize> {
    next: *mut Process<INTS>,
    pid: c_int,
    state: [c_int; INTS],
    command: *const c_char,
}

/// `JOB`: an entry of bash's table of jobs.
#[repr(C)]
#[derive(Debug)]
pub struct Job {
    wd: *mut c_char,
    pipe: *mut c_void,
    pgrp: c_int,
    state: c_int,
    flags: c_int,
    deferred: *mut c_void,
    /// Bash calls this once, when the job ends, possibly in the handler of SIGCHLD. Bash
    /// itself never sets it.
    pub j_cleanup: Option<unsafe extern "C" fn(*mut c_void)>,
    /// The argument that bash passes to `j_cleanup`.
    pub cleanarg: *mut c_void,
}

impl Job {
    /// Whether all its processes have ended.
    pub fn is_dead(&self) -> bool {
        const JDEAD: c_int = 4;
        self.state == JDEAD
    }

    /// Whether the job is in the foreground, so that the shell waits for it.
    pub fn is_foreground(&self) -> bool {
        const J_FOREGROUND: c_int = 1;
        self.flags & J_FOREGROUND != 0
    }

    /// The id of each process, and its command, which may be null.
    ///
    /// # Safety
    ///
    /// The job must be in bash's table.
    pub unsafe fn processes(&self) -> Vec<(c_int, *const c_char)> {
        /// # Safety
        ///
        /// `first` is a process of a job in bash's table, and has this layout.
        unsafe fn walk<const INTS: usize>(
            first: *mut Process<INTS>,
        ) -> Vec<(c_int, *const c_char)> {
            // SAFETY: the processes of a job are live, and form a circular list.
            let next =
                |&at: &*mut Process<INTS>| Some(unsafe { (*at).next }).filter(|&at| at != first);
            let ring = std::iter::successors(Some(first), next);
            // SAFETY: the iterator yields only the live processes of that list.
            ring.map(|at| unsafe { ((*at).pid, (*at).command) })
                .collect()
        }
        // SAFETY: the caller guarantees that the job is in bash's table, and each branch
        // reads that version's layout.
        unsafe {
            match release() >= (5, 3, 0) {
                true => walk::<3>(self.pipe.cast()),
                false => walk::<2>(self.pipe.cast()),
            }
        }
    }
}

/// Each job, with its index. A bash without job control has none.
///
/// # Safety
///
/// The rules of the [crate] apply, and bash adds or deletes no job meanwhile.
pub unsafe fn job_table() -> impl Iterator<Item = (c_int, *mut Job)> {
    // SAFETY: `js` is null in a bash without job control, and then nothing else is read.
    // Otherwise `jobs` has `j_jobslots` elements, and the caller keeps it from changing.
    unsafe {
        let slots: c_int = js()
            .cast::<JobCounts>()
            .as_ref()
            .map_or(0, |counts| counts.j_jobslots);
        (0..slots)
            .map(|index| (index, (*jobs()).add(index as usize).read().cast::<Job>()))
            .filter(|(_, job)| !job.is_null())
    }
}
