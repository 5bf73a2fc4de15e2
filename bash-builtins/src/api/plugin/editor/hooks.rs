//! Joins the libraries that need the waiting prompt, and waits for a key on their behalf.

use super::messages::{self, Message, Reply};
use super::paint::{self, Canvas};
use super::prompt_kind::PromptKind;
use super::screen;
use crate::api::plugin::registry::ok_or_report;
use crate::api::plugin::{ble, names};
use crate::error::Result;
use crate::unsafe_core::bash::readline::hooks::EditorHooks;
use crate::unsafe_core::bash::readline::wait::Woken;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::time::Duration;

/// How many calls of [`join`] have not had their [`leave`].
static USERS: ShellLocal<Cell<usize>> = ShellLocal::new(Cell::new(0));

/// Makes this library get messages, until [`leave`], which is due even after an error.
pub(in crate::api::plugin) fn join(sh: &Shell) -> Result<()> {
    USERS.on(sh).update(|users| users + 1);
    if !sh.is_interactive() {
        return Ok(());
    }
    Message::TakeOver.listen(sh, |sh, _| _ = ok_or_report(sh, take_over_if_first(sh)))?;
    let mut libraries: Vec<String> = messages::libraries(sh)?;
    if !libraries.contains(&names::own_prefix()) {
        libraries.push(names::own_prefix());
        messages::set_libraries(sh, &libraries)?;
    }
    take_over_if_first(sh)
}

pub(in crate::api::plugin) fn leave(sh: &Shell) -> Result<()> {
    USERS.on(sh).update(|users| users - 1);
    if USERS.on(sh).get() > 0 || !sh.is_interactive() {
        return Ok(());
    }
    sh.release_editor();
    let mut libraries: Vec<String> = messages::libraries(sh)?;
    libraries.retain(|library| *library != names::own_prefix());
    messages::set_libraries(sh, &libraries)?;
    Message::TakeOver.send(sh).map(drop)
}

fn take_over_if_first(sh: &Shell) -> Result<()> {
    if messages::libraries(sh)?.first() == Some(&names::own_prefix()) {
        sh.intercept_editor(EditorHooks {
            before_line: |sh| _ = run_at_prompt(sh, start_line),
            // After an error, readline reads the key as it would without us.
            before_read: |sh| run_at_prompt(sh, wait).unwrap_or(true),
            after_line: |sh| _ = run_at_prompt(sh, finish_line),
        });
    }
    Ok(())
}

/// Runs `step`, and reports its error. It does nothing under ble.sh, and nothing in
/// `read -e`, which has its own time limit and reads no command.
fn run_at_prompt<T>(sh: &Shell, step: fn(&Shell) -> Result<T>) -> Option<T> {
    if PromptKind::current(sh) == PromptKind::Read || ble::is_attached(sh) {
        return None;
    }
    ok_or_report(sh, step(sh))
}

/// Whatever may redraw or decorate the prompt must have its rows to itself. Otherwise it
/// would erase output that lacks a final newline.
fn start_line(sh: &Shell) -> Result<()> {
    if Message::Wait.has_listener(sh)? || Message::Decorate.has_listener(sh)? {
        screen::end_partial_row(sh);
    }
    Ok(())
}

/// Decorates the line and runs handlers until there is a key. It returns `false` if a
/// signal ends the input instead.
fn wait(sh: &Shell) -> Result<bool> {
    if !sh.wants_first_key() {
        paint::remove_styles_from_search(sh)?;
        return Ok(true);
    }
    // After a signal the styles are not painted again, because a trap or the notice of a
    // job may have moved the cursor away from the text.
    let mut keeps_styles: bool = false;
    while sh.intercepts_editor() {
        let decorations: Vec<Reply> = Message::Decorate.send(sh)?;
        let (descriptors, limit) = what_to_wait_for(sh)?;
        let canvas: Option<Canvas<'_>> = Canvas::of_edited_line(sh, &decorations);
        let has_extras: bool = canvas.as_ref().is_some_and(|it| it.paint(keeps_styles));
        let woken: Woken = sh.wait_for_key(&descriptors, limit)?;
        keeps_styles = woken == Woken::OtherSignal;

        // Readline does not know of the suggestion and the right prompt, so they are erased
        // before it draws.
        match (&canvas, woken) {
            (Some(canvas), Woken::Interrupt) if canvas.abandon() => {}
            // The terminal may have wrapped them onto further rows.
            (_, Woken::Resize) if has_extras => sh.write_to_screen(b"\x1b[J"),
            (Some(canvas), _) if has_extras => canvas.erase_extras(),
            _ => {}
        }
        match woken {
            Woken::Key => break,
            Woken::Ending => return Ok(false),
            Woken::Due => drop(Message::Due.send(sh)?),
            Woken::Interrupt | Woken::Resize | Woken::OtherSignal => sh.act_on_signals()?,
        }
        // If the size is the same as before, readline has not drawn what was erased.
        if woken == Woken::Resize && has_extras {
            sh.erase_edited_line();
            sh.draw_edited_line()?;
        }
    }
    Ok(true)
}

fn what_to_wait_for(sh: &Shell) -> Result<(Vec<libc::pollfd>, Option<Duration>)> {
    let (mut descriptors, mut limits): (Vec<libc::pollfd>, Vec<Duration>) = Default::default();
    for reply in Message::Wait.send(sh)? {
        match reply {
            Reply::Poll(fd, events) => descriptors.push(libc::pollfd {
                fd,
                events,
                revents: 0,
            }),
            Reply::Within(limit) => limits.push(limit),
            _ => {}
        }
    }
    Ok((descriptors, limits.into_iter().min()))
}

/// Leaves the accepted line on the screen with its final styles and its short prompt.
fn finish_line(sh: &Shell) -> Result<()> {
    Message::Accepted.send(sh)?;
    let decorations: Vec<Reply> = Message::Decorate.send(sh)?;
    Canvas::of_accepted_line(sh, &decorations).inspect(Canvas::finish);
    Ok(())
}
