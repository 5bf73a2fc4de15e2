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
struct Tracker {
    /// Commands up to this number have had their `AfterCommand`.
    finished: c_int,
    /// The same for `BeforeCommand`.
    started: c_int,
    running: Option<Running>,
}

static TRACKER: ShellLocal<RefCell<Option<Tracker>>> = ShellLocal::new(RefCell::new(None));

fn with_tracker<T>(sh: &Shell, update: impl FnOnce(&mut Tracker) -> Option<T>) -> Option<T> {
    TRACKER.on(sh).borrow_mut().as_mut().and_then(update)
}

/// Starts with the next command line, and forgets any that is running.
pub(super) fn start_tracking(sh: &Shell) {
    *TRACKER.on(sh).borrow_mut() = Some(Tracker {
        finished: sh.command_number(),
        started: sh.command_number() - 1,
        running: None,
    });
}

pub(super) fn stop_tracking(sh: &Shell) {
    TRACKER.on(sh).take();
}

/// False only if it is certain that the user's command line is over.
pub(super) fn may_be_running(sh: &Shell) -> bool {
    with_tracker(sh, |tracker| {
        Some(tracker.running.is_some() || tracker.finished != sh.command_number())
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
    with_tracker(sh, |tracker| {
        tracker.running.replace(Running {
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
pub(super) fn unreported_line_number(sh: &Shell) -> Option<c_int> {
    let number: c_int = sh.starting_command()?;
    // `${PS0@P}` expands it too.
    with_tracker(sh, |tracker| {
        (mem::replace(&mut tracker.started, number) != number).then_some(number)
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
    let running = with_tracker(sh, |tracker| {
        (mem::replace(&mut tracker.finished, number) != number).then(|| tracker.running.take())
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
    with_tracker(sh, |tracker| {
        (tracker.started == sh.command_number()).then(|| {
            tracker.started -= 1;
            tracker.running = None;
        })
    });
}

/// Announces a command that runs while readline still has the line.
pub(super) fn start_without_ps0(sh: &Shell, text: &[u8]) {
    finish_without_ps0(sh);
    let first_line: &[u8] = text.split(|&byte| byte == b'\n').next().unwrap_or(text);
    let command = BeforeCommand {
        line: OsString::from_vec(text.to_vec()),
        is_in_history: !sh.is_private_line(first_line),
    };
    start(sh, command, false);
}

pub(super) fn finish_without_ps0(sh: &Shell) {
    let running = with_tracker(sh, |tracker| {
        tracker.running.take_if(|running| !running.is_numbered)
    });
    if let Some(running) = running {
        end(sh, running.command, running.start.elapsed());
    }
}
