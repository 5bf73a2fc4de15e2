//! Turns bash's calls at the prompt and before a command into events.

use super::calls::Place;
use super::events::{AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, PromptStage};
use super::jobs::{self, JobEnded};
use super::not_found::{self, CommandNotFound};
use super::prompt_variables::PromptVariables;
use super::subscribers::{has_hooks, send};
use super::{command_lines, without_ps0};
use crate::api::plugin::registry::ok_or_report;
use crate::api::plugin::{ble, names};
use crate::error::Result;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::c_int;
use std::path::PathBuf;

/// The calls that are still to come for this prompt.
#[derive(Default)]
struct PendingCalls {
    remaining: Vec<Place>,
    /// The generation of its first call, and how deep in functions that was.
    first_call: (Vec<u8>, c_int),
}

struct PromptState {
    variables: PromptVariables,
    pending: PendingCalls,
    /// As of the last prompt.
    directory: Option<PathBuf>,
    command_number: Option<c_int>,
}

/// `Some` while the prompt variables call us.
static STATE: ShellLocal<RefCell<Option<PromptState>>> = ShellLocal::new(RefCell::new(None));

/// `update` must not run hooks. A trap that calls us meanwhile is ignored.
fn with_state<T>(sh: &Shell, update: impl FnOnce(&mut PromptState) -> Option<T>) -> Option<T> {
    STATE
        .on(sh)
        .try_borrow_mut()
        .ok()?
        .as_mut()
        .and_then(update)
}

fn has_command_hooks(sh: &Shell) -> bool {
    has_hooks::<BeforeCommand>(sh)
        || has_hooks::<AfterCommand>(sh)
        || has_hooks::<CommandNotFound>(sh)
}

/// Attaches to the shell, or detaches, as the hooks require.
pub(super) fn refresh(sh: &Shell) {
    let is_needed: bool = has_command_hooks(sh)
        || has_hooks::<BeforePrompt>(sh)
        || has_hooks::<DirectoryChanged>(sh)
        || has_hooks::<PromptStage>(sh)
        || has_hooks::<JobEnded>(sh);
    if !has_hooks::<CommandNotFound>(sh) {
        ok_or_report(sh, not_found::uninstall(sh));
    }
    if is_needed && sh.is_interactive() {
        ok_or_report(sh, install_triggers(sh));
    } else if let Some(state) = STATE
        .on(sh)
        .try_borrow_mut()
        .ok()
        .and_then(|mut state| state.take())
    {
        command_lines::stop_tracking(sh);
        state.variables.uninstall(sh);
        ok_or_report(sh, without_ps0::uninstall(sh));
    }
}

fn install_triggers(sh: &Shell) -> Result<()> {
    if let Ok(mut state) = STATE.on(sh).try_borrow_mut()
        && state.is_none()
    {
        command_lines::start_tracking(sh);
        *state = Some(PromptState {
            variables: PromptVariables::new(),
            pending: PendingCalls::default(),
            directory: sh.current_dir().ok(),
            command_number: None,
        });
    }
    let trigger = |place: Place| names::own(place.suffix());
    sh.bind_trigger(&trigger(Place::First), on_first_call)?;
    sh.bind_trigger(&trigger(Place::Middle), on_middle_call)?;
    sh.bind_trigger(&trigger(Place::Last), |sh, _| {
        on_later_call(sh, Place::Last, None)
    })?;
    sh.bind_trigger(&trigger(Place::Ps0), on_ps0_call)?;
    if has_hooks::<JobEnded>(sh) {
        jobs::install(sh)?;
    }
    with_state(sh, |state| {
        state.variables.clear_cache();
        state.command_number.take()
    });
    update_variables(sh);
    Ok(())
}

/// Each variable repairs the other, after `PROMPT_COMMAND=mine` or the like.
fn update_variables(sh: &Shell) {
    with_state(sh, |state| {
        state.variables.install(sh, has_hooks::<PromptStage>(sh));
        Some(())
    });
}

fn on_ps0_call(sh: &Shell, _: &[u8]) {
    // Bash's numbers and history then say nothing about the command.
    if ble::is_attached(sh) {
        return update_variables(sh);
    }
    let Some(number) = command_lines::unreported_line_number(sh) else {
        return;
    };
    // The status would still be right, but neither the moment nor the duration.
    let is_not_called_at_prompt: bool =
        with_state(sh, |state| Some(state.variables.is_not_called_at_prompt)) == Some(true);
    command_lines::start_line(sh, || {
        // Between lines that were pasted together, there is no prompt.
        if !is_not_called_at_prompt {
            not_found::send_events(sh);
            command_lines::finish_line(sh, number);
        }
    });
    match with_state(sh, |state| state.command_number) {
        Some(_) => update_variables(sh),
        // The rc file has overwritten `PROMPT_COMMAND`.
        None => reinstall(sh),
    }
}

/// Begins a round, and says when segments are to be drawn; `None` for a copy of our
/// call that has been superseded.
fn begin_prompt(sh: &Shell, state: &mut PromptState, generation: &[u8]) -> Option<PromptStage> {
    let in_variable: Option<Vec<Place>> = state.variables.places(sh);
    if in_variable.is_some() && !state.variables.is_current(generation) {
        return None;
    }
    let is_moved: bool = in_variable.is_none();
    state.variables.is_called_indirectly = is_moved;
    let mut remaining: Vec<Place> =
        in_variable.unwrap_or_else(|| state.variables.last_known_places());
    remaining.retain(|&place| place > Place::First);

    // After an error in the user's code, or a `return`, the later calls never come.
    let is_reliable: bool = state.pending.remaining.is_empty();
    let if_coming = |place: Place| (is_reliable && remaining.contains(&place)).then_some(place);
    let last: Option<Place> = if_coming(Place::Last);
    // Whoever has moved our calls builds the prompt after them.
    let middle: Option<Place> = if_coming(Place::Middle)
        .or(last.filter(|_| is_moved && !state.variables.has_last_call(sh)));
    let first_call: (Vec<u8>, c_int) = (generation.to_vec(), sh.function_depth());
    state.pending = PendingCalls {
        remaining,
        first_call,
    };
    Some(PromptStage::First {
        middle_follows: middle.is_some(),
        last_follows: last.is_some(),
    })
}

fn on_first_call(sh: &Shell, generation: &[u8]) {
    if generation.is_empty() {
        return;
    }
    if let Some(stage) = with_state(sh, |state| begin_prompt(sh, state, generation)) {
        report_since_last_prompt(sh);
        send(sh, &BeforePrompt);
        send(sh, &stage);
        reinstall(sh);
    }
    sh.leave_trigger_loop(None);
}

fn report_since_last_prompt(sh: &Shell) {
    not_found::send_events(sh);
    command_lines::finish_without_ps0(sh);
    if !ble::is_attached(sh) {
        command_lines::forget_aborted_line(sh);
        command_lines::finish_line(sh, sh.command_number());
    } else if with_state(sh, |_| Some(())).is_some() {
        command_lines::start_tracking(sh);
    }
    if has_hooks::<JobEnded>(sh) {
        ok_or_report(sh, jobs::send_events(sh));
    }
    if let Ok(to) = sh.current_dir()
        && let Some(from) = with_state(sh, |state| state.directory.replace(to.clone()))
        && from != to
    {
        send(sh, &DirectoryChanged { from, to });
    }
}

/// Catches up with what the rc file or the last command has changed.
fn reinstall(sh: &Shell) {
    let number: c_int = sh.command_number();
    let has_run_code = with_state(sh, |state| {
        let earlier: Option<c_int> = state.command_number.replace(number);
        // The functions of `PROMPT_COMMAND` may be younger than our calls.
        if earlier.is_none() {
            state.variables.clear_cache();
        }
        Some(earlier != Some(number) || ble::is_attached(sh))
    });
    update_variables(sh);
    if has_run_code == Some(true) && has_command_hooks(sh) {
        ok_or_report(sh, without_ps0::install(sh));
        if has_hooks::<CommandNotFound>(sh) {
            ok_or_report(sh, not_found::install(sh));
        }
    }
}

fn on_middle_call(sh: &Shell, generation: &[u8]) {
    if !generation.is_empty() {
        on_later_call(sh, Place::Middle, Some(generation));
        sh.leave_trigger_loop(None);
    }
}

/// A later call of the round, unless it is a copy in some function.
fn on_later_call(sh: &Shell, place: Place, generation: Option<&[u8]>) {
    let is_expected = with_state(sh, |PromptState { pending, .. }| {
        let is_expected: bool = pending.remaining.contains(&place)
            && generation.is_none_or(|generation| generation == pending.first_call.0)
            && sh.function_depth() <= pending.first_call.1;
        is_expected.then(|| pending.remaining.retain(|&later| later > place))
    });
    match (is_expected, place) {
        (None, _) => {}
        (_, Place::Middle) => send(sh, &PromptStage::Middle),
        _ => send(sh, &PromptStage::Last),
    }
}
