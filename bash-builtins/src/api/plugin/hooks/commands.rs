//! Follows command lines from their start to their end.

use super::events::{AfterCommand, BeforeCommand};
use super::subscribers::send;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::{OsString, c_int};
use std::mem;
use std::os::unix::ffi::OsStringExt;
use std::time::{Duration, Instant};

struct Running {
    command: BeforeCommand,
    start: Instant,
    /// Whether bash has read it as a command line, and so counts it.
    is_numbered: bool,
}

/// What the shell was doing when it called last.
struct Progress {
    /// Commands up to this number have had their `AfterCommand`.
    finished: c_int,
    /// The same for `BeforeCommand`.
    announced: c_int,
    running: Option<Running>,
}

static PROGRESS: ShellLocal<RefCell<Option<Progress>>> = ShellLocal::new(RefCell::new(None));

fn with_progress<T>(sh: &Shell, update: impl FnOnce(&mut Progress) -> Option<T>) -> Option<T> {
    PROGRESS.on(sh).borrow_mut().as_mut().and_then(update)
}

/// Starts with the next command line, and forgets any that is running.
pub(super) fn follow(sh: &Shell) {
    *PROGRESS.on(sh).borrow_mut() = Some(Progress {
        finished: sh.command_number(),
        announced: sh.command_number() - 1,
        running: None,
    });
}

pub(super) fn stop_following(sh: &Shell) {
    PROGRESS.on(sh).take();
}

/// False only if it is certain that the user's command line is over.
pub(super) fn may_be_running(sh: &Shell) -> bool {
    with_progress(sh, |progress| {
        Some(progress.running.is_some() || progress.finished != sh.command_number())
    }) == Some(true)
}

fn last_command(sh: &Shell) -> BeforeCommand {
    let (line, is_in_history) = sh.last_command_line();
    BeforeCommand {
        line: OsString::from_vec(line),
        is_in_history,
    }
}

fn start(sh: &Shell, command: BeforeCommand, is_numbered: bool) {
    send(sh, &command);
    let start: Instant = Instant::now();
    with_progress(sh, |progress| {
        progress.running.replace(Running {
            command,
            start,
            is_numbered,
        })
    });
}

fn end(sh: &Shell, command: BeforeCommand, duration: Duration) {
    let status = sh.last_status();
    send(
        sh,
        &AfterCommand {
            command,
            status,
            duration,
        },
    );
}

/// While bash expands `PS0`: the number of the line, unless it has been announced.
pub(super) fn new_line(sh: &Shell) -> Option<c_int> {
    let number: c_int = sh.starting_command()?;
    // `${PS0@P}` expands it too.
    with_progress(sh, |progress| {
        (mem::replace(&mut progress.announced, number) != number).then_some(number)
    })
}

/// Announces the [new line](new_line), once `finish_earlier` has run.
pub(super) fn start_line(sh: &Shell, finish_earlier: impl FnOnce()) {
    let command: BeforeCommand = last_command(sh);
    finish_earlier();
    start(sh, command, true);
}

/// `number` is that of the next command.
pub(super) fn finish_line(sh: &Shell, number: c_int) {
    let running = with_progress(sh, |progress| {
        (mem::replace(&mut progress.finished, number) != number).then(|| progress.running.take())
    });
    match running {
        Some(Some(running)) => end(sh, running.command, running.start.elapsed()),
        Some(None) => end(sh, last_command(sh), Duration::ZERO),
        None => {}
    }
}

/// Ctrl-C in a `BeforeCommand` hook: the line has not run, and the next one gets
/// its number.
pub(super) fn forget_aborted_line(sh: &Shell) {
    with_progress(sh, |progress| {
        (progress.announced == sh.command_number()).then(|| {
            progress.announced -= 1;
            progress.running = None;
        })
    });
}

/// Announces a command that runs while readline still has the line.
pub(super) fn start_detour(sh: &Shell, text: &[u8]) {
    finish_detour(sh);
    let first_line: &[u8] = text.split(|&byte| byte == b'\n').next().unwrap_or(text);
    let command = BeforeCommand {
        line: OsString::from_vec(text.to_vec()),
        is_in_history: !sh.is_private_line(first_line),
    };
    start(sh, command, false);
}

pub(super) fn finish_detour(sh: &Shell) {
    let running = with_progress(sh, |progress| {
        progress.running.take_if(|running| !running.is_numbered)
    });
    if let Some(running) = running {
        end(sh, running.command, running.start.elapsed());
    }
}
