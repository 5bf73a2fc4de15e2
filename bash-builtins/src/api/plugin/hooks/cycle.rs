//! Turns bash's calls at the prompt and before a command into events.

use super::calls::Place;
use super::events::{AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, DrawPrompt};
use super::jobs::{self, JobEnded};
use super::not_found::{self, CommandNotFound};
use super::subscribers::{is_awaited, send};
use super::wiring::Wiring;
use super::{commands, detours};
use crate::api::plugin::registered::shown;
use crate::api::plugin::{ble, names};
use crate::error::Result;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::c_int;
use std::path::PathBuf;

/// The calls that are still to come for this prompt.
#[derive(Default)]
struct Round {
    remaining: Vec<Place>,
    /// The generation of its first call, and how deep in functions that was.
    origin: (Vec<u8>, c_int),
}

struct Cycle {
    wiring: Wiring,
    round: Round,
    /// As of the last prompt.
    directory: Option<PathBuf>,
    command_number: Option<c_int>,
}

/// `Some` while the prompt variables call us.
static CYCLE: ShellLocal<RefCell<Option<Cycle>>> = ShellLocal::new(RefCell::new(None));

/// `update` must not run hooks. A trap that calls us meanwhile is ignored.
fn with_cycle<T>(sh: &Shell, update: impl FnOnce(&mut Cycle) -> Option<T>) -> Option<T> {
    CYCLE
        .on(sh)
        .try_borrow_mut()
        .ok()?
        .as_mut()
        .and_then(update)
}

fn follows_commands(sh: &Shell) -> bool {
    is_awaited::<BeforeCommand>(sh)
        || is_awaited::<AfterCommand>(sh)
        || is_awaited::<CommandNotFound>(sh)
}

/// Attaches to the shell, or detaches, as the hooks require.
pub(super) fn refresh(sh: &Shell) {
    let is_needed: bool = follows_commands(sh)
        || is_awaited::<BeforePrompt>(sh)
        || is_awaited::<DirectoryChanged>(sh)
        || is_awaited::<DrawPrompt>(sh)
        || is_awaited::<JobEnded>(sh);
    if !is_awaited::<CommandNotFound>(sh) {
        shown(sh, not_found::disconnect(sh));
    }
    if is_needed && sh.is_interactive() {
        shown(sh, attach(sh));
    } else if let Some(cycle) = CYCLE
        .on(sh)
        .try_borrow_mut()
        .ok()
        .and_then(|mut cycle| cycle.take())
    {
        commands::stop_following(sh);
        cycle.wiring.disconnect(sh);
        shown(sh, detours::disconnect(sh));
    }
}

fn attach(sh: &Shell) -> Result<()> {
    if let Ok(mut cycle) = CYCLE.on(sh).try_borrow_mut()
        && cycle.is_none()
    {
        commands::follow(sh);
        *cycle = Some(Cycle {
            wiring: Wiring::new(),
            round: Round::default(),
            directory: sh.current_dir().ok(),
            command_number: None,
        });
    }
    let trigger = |place: Place| names::own(place.purpose());
    sh.bind_trigger(&trigger(Place::First), at_prompt)?;
    sh.bind_trigger(&trigger(Place::Middle), in_middle)?;
    sh.bind_trigger(&trigger(Place::Last), |sh, _| {
        proceed(sh, Place::Last, None)
    })?;
    sh.bind_trigger(&trigger(Place::Command), before_command)?;
    if is_awaited::<JobEnded>(sh) {
        jobs::connect(sh)?;
    }
    with_cycle(sh, |cycle| {
        cycle.wiring.unsettle();
        cycle.command_number.take()
    });
    repair(sh);
    Ok(())
}

/// Each variable repairs the other, after `PROMPT_COMMAND=mine` or the like.
fn repair(sh: &Shell) {
    with_cycle(sh, |cycle| {
        cycle.wiring.connect(sh, is_awaited::<DrawPrompt>(sh));
        Some(())
    });
}

fn before_command(sh: &Shell, _: &[u8]) {
    // Bash's numbers and history then say nothing about the command.
    if ble::is_attached(sh) {
        return repair(sh);
    }
    let Some(number) = commands::new_line(sh) else {
        return;
    };
    // The status would still be right, but neither the moment nor the duration.
    let misses_prompts: bool =
        with_cycle(sh, |cycle| Some(cycle.wiring.misses_prompts)) == Some(true);
    commands::start_line(sh, || {
        // Between lines that were pasted together, there is no prompt.
        if !misses_prompts {
            not_found::deliver(sh);
            commands::finish_line(sh, number);
        }
    });
    match with_cycle(sh, |cycle| cycle.command_number) {
        Some(_) => repair(sh),
        // The rc file has overwritten `PROMPT_COMMAND`.
        None => reconnect(sh),
    }
}

/// Begins a round, and says when segments are to be drawn; `None` for a copy of our
/// call that has been superseded.
fn begin_round(sh: &Shell, cycle: &mut Cycle, generation: &[u8]) -> Option<DrawPrompt> {
    let direct: Option<Vec<Place>> = cycle.wiring.places(sh);
    if direct.is_some() && !cycle.wiring.is_current(generation) {
        return None;
    }
    let is_moved: bool = direct.is_none();
    cycle.wiring.is_called_indirectly = is_moved;
    let mut remaining: Vec<Place> = direct.unwrap_or_else(|| cycle.wiring.last_places());
    remaining.retain(|&place| place > Place::First);

    // After an error in the user's code, or a `return`, the later calls never come.
    let is_reliable: bool = cycle.round.remaining.is_empty();
    let if_coming = |place: Place| (is_reliable && remaining.contains(&place)).then_some(place);
    let last: Option<Place> = if_coming(Place::Last);
    // Whoever has moved our calls builds the prompt after them.
    let middle: Option<Place> =
        if_coming(Place::Middle).or(last.filter(|_| is_moved && !cycle.wiring.has_last_call(sh)));
    let origin: (Vec<u8>, c_int) = (generation.to_vec(), sh.function_depth());
    cycle.round = Round { remaining, origin };
    Some(DrawPrompt::Begin {
        waits_for_builder: middle.is_some(),
        waits_for_end: last.is_some(),
    })
}

fn at_prompt(sh: &Shell, generation: &[u8]) {
    if generation.is_empty() {
        return;
    }
    if let Some(draw) = with_cycle(sh, |cycle| begin_round(sh, cycle, generation)) {
        report_since_last_prompt(sh);
        send(sh, &BeforePrompt);
        send(sh, &draw);
        reconnect(sh);
    }
    sh.leave_trigger_loop(None);
}

fn report_since_last_prompt(sh: &Shell) {
    not_found::deliver(sh);
    commands::finish_detour(sh);
    if !ble::is_attached(sh) {
        commands::forget_aborted_line(sh);
        commands::finish_line(sh, sh.command_number());
    } else if with_cycle(sh, |_| Some(())).is_some() {
        commands::follow(sh);
    }
    if is_awaited::<JobEnded>(sh) {
        shown(sh, jobs::deliver(sh));
    }
    if let Ok(to) = sh.current_dir()
        && let Some(from) = with_cycle(sh, |cycle| cycle.directory.replace(to.clone()))
        && from != to
    {
        send(sh, &DirectoryChanged { from, to });
    }
}

/// Catches up with what the rc file or the last command has changed.
fn reconnect(sh: &Shell) {
    let number: c_int = sh.command_number();
    let has_run_code = with_cycle(sh, |cycle| {
        let earlier: Option<c_int> = cycle.command_number.replace(number);
        // The functions of `PROMPT_COMMAND` may be younger than our calls.
        if earlier.is_none() {
            cycle.wiring.unsettle();
        }
        Some(earlier != Some(number) || ble::is_attached(sh))
    });
    repair(sh);
    if has_run_code == Some(true) && follows_commands(sh) {
        shown(sh, detours::connect(sh));
        if is_awaited::<CommandNotFound>(sh) {
            shown(sh, not_found::connect(sh));
        }
    }
}

fn in_middle(sh: &Shell, generation: &[u8]) {
    if !generation.is_empty() {
        proceed(sh, Place::Middle, Some(generation));
        sh.leave_trigger_loop(None);
    }
}

/// A later call of the round, unless it is a copy in some function.
fn proceed(sh: &Shell, place: Place, generation: Option<&[u8]>) {
    let is_expected = with_cycle(sh, |Cycle { round, .. }| {
        let is_expected: bool = round.remaining.contains(&place)
            && generation.is_none_or(|generation| generation == round.origin.0)
            && sh.function_depth() <= round.origin.1;
        is_expected.then(|| round.remaining.retain(|&later| later > place))
    });
    match (is_expected, place) {
        (None, _) => {}
        (_, Place::Middle) => send(sh, &DrawPrompt::BeforeBuilder),
        _ => send(sh, &DrawPrompt::End),
    }
}
