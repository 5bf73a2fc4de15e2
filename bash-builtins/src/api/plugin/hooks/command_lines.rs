//! Tracks which command line is running, so that each gets one `BeforeCommand` and one
//! `AfterCommand` event. Lines are told apart by bash's command number, the `\#` of a
//! prompt.

use super::entered;
use super::events::{AfterCommand, BeforeCommand};
use super::subscribers::send;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::{OsString, c_int};
use std::mem;
use std::os::unix::ffi::OsStringExt;
use std::time::{Duration, Instant};

/// A command that has had its `BeforeCommand`, but not yet its `AfterCommand`.
struct Running {
    command: BeforeCommand,
    start: Instant,
    /// Whether bash has read it as a command line, and so has given it a number. False
    /// for the commands of [`start_without_ps0`].
    is_numbered: bool,
}

/// Which events had been sent when bash last called a trigger.
struct Tracker {
    /// All lines with a number below this one have had their `AfterCommand`.
    finished: c_int,
    /// The number of the last line that has had its `BeforeCommand`.
    started: c_int,
    running: Option<Running>,
}

static TRACKER: ShellLocal<RefCell<Option<Tracker>>> = ShellLocal::new(RefCell::new(None));

fn with_tracker<T>(sh: &Shell, update: impl FnOnce(&mut Tracker) -> Option<T>) -> Option<T> {
    TRACKER.on(sh).borrow_mut().as_mut().and_then(update)
}

/// Starts to track at the next command line. A line that is running now gets no
/// `AfterCommand`.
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

/// Whether a command line of the user may be running. It is false only if the last line
/// has certainly ended, or if lines are not tracked.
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

/// Called while bash expands `PS0`. Returns the number of the line that is starting,
/// but only the first time that it is called for that line.
pub(super) fn unreported_line_number(sh: &Shell) -> Option<c_int> {
    let number: c_int = sh.starting_command()?;
    // Shell code can expand `PS0` a second time, with `${PS0@P}`.
    with_tracker(sh, |tracker| {
        (mem::replace(&mut tracker.started, number) != number).then_some(number)
    })
}

/// Sends `CommandEntered` and `BeforeCommand` for the line that is starting.
/// `finish_earlier` runs first, to send the events of the previous line, but only after the
/// new line's text has been read.
pub(super) fn start_line(sh: &Shell, number: c_int, finish_earlier: impl FnOnce()) {
    let (command, text) = (last_command(sh), entered::text_of_command(sh));
    finish_earlier();
    if text.is_some_and(|text| entered::is_refused(sh, text)) {
        // With the same number, the next line of a paste would get no events.
        sh.count_command(number);
        return sh.discard_command();
    }
    start(sh, command, true);
}

/// Sends `AfterCommand` for the line that has ended, unless it has been sent or no line
/// has run. `number` is the number of the next line.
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

/// Forgets a line that had its `BeforeCommand` but never ran, as after Ctrl-C in such a
/// hook. Bash gives the same number to the next line, which must get its own event.
pub(super) fn forget_aborted_line(sh: &Shell) {
    with_tracker(sh, |tracker| {
        (tracker.started == sh.command_number()).then(|| {
            tracker.started -= 1;
            tracker.running = None;
        })
    });
}

/// Sends `BeforeCommand` for a command that runs while the line editor is still active,
/// so that bash neither expands `PS0` nor counts it.
pub(super) fn start_without_ps0(sh: &Shell, text: &[u8]) {
    finish_without_ps0(sh);
    if entered::is_refused(sh, text.to_vec()) {
        return sh.discard_command();
    }
    let first_line: &[u8] = text.split(|&byte| byte == b'\n').next().unwrap_or(text);
    let command = BeforeCommand {
        line: OsString::from_vec(text.to_vec()),
        is_in_history: !sh.is_private_line(first_line),
    };
    start(sh, command, false);
}

/// Sends `AfterCommand` for the command of [`start_without_ps0`], if one is running.
pub(super) fn finish_without_ps0(sh: &Shell) {
    let running = with_tracker(sh, |tracker| {
        tracker.running.take_if(|running| !running.is_numbered)
    });
    if let Some(running) = running {
        end(sh, running.command, running.start.elapsed());
    }
}
