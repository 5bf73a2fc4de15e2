//! The triggers that `PROMPT_COMMAND` and `PS0` call. They send the events that belong
//! before a prompt and before a command.

use super::calls::{Place, QUIET};
use super::entered::{self, CommandEntered};
use super::events::{AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, PromptStage};
use super::jobs::{self, JobEnded};
use super::not_found::{self, CommandNotFound};
use super::prompt_variables::PromptVariables;
use super::subscribers::{has_hooks, send};
use super::{command_lines, redraws, without_ps0};
use crate::api::plugin::registry::ok_or_report;
use crate::api::plugin::{ble, names};
use crate::error::Result;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::c_int;
use std::path::PathBuf;

/// The calls in `PROMPT_COMMAND` that are still to come for this prompt.
#[derive(Default)]
struct PendingCalls {
    remaining: Vec<Place>,
    /// The generation of this prompt's `First` call, and how many functions were
    /// running when it came.
    first_call: (Vec<u8>, c_int),
}

struct PromptState {
    variables: PromptVariables,
    pending: PendingCalls,
    /// The working directory at the last prompt.
    directory: Option<PathBuf>,
    /// The command number at the last [`reinstall`]. It is `None` if that has not run
    /// since the hooks last changed.
    command_number: Option<c_int>,
}

/// It is `Some` while this library has hooks that need calls in `PROMPT_COMMAND` and
/// `PS0`.
static STATE: ShellLocal<RefCell<Option<PromptState>>> = ShellLocal::new(RefCell::new(None));

/// Passes the state to `update`, which must not run hooks. Returns `None` if there is
/// no state, or if it is borrowed, as when a trap calls a trigger during `update`.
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
        || has_hooks::<CommandEntered>(sh)
        || has_hooks::<AfterCommand>(sh)
        || has_hooks::<CommandNotFound>(sh)
}

/// Installs the triggers and their calls if some hook needs them, and removes the calls
/// if none does. Called whenever a hook is added, reloaded or removed.
pub(super) fn refresh(sh: &Shell) {
    let is_needed: bool = has_command_hooks(sh)
        || has_hooks::<BeforePrompt>(sh)
        || has_hooks::<DirectoryChanged>(sh)
        || has_hooks::<PromptStage>(sh)
        || has_hooks::<JobEnded>(sh);
    if !has_hooks::<CommandNotFound>(sh) {
        ok_or_report(sh, not_found::uninstall(sh));
    }
    ok_or_report(sh, entered::refresh(sh));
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
    sh.bind_trigger(&names::own(QUIET), |sh, _| sh.pause_tracing())?;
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

/// Puts our calls back into `PROMPT_COMMAND` and `PS0`. It is called from both, so
/// after an assignment such as `PROMPT_COMMAND=mine`, the call in the other variable
/// repairs it.
fn update_variables(sh: &Shell) {
    with_state(sh, |state| {
        state.variables.install(sh, has_hooks::<PromptStage>(sh));
        Some(())
    });
}

fn on_ps0_call(sh: &Shell, _: &[u8]) {
    // Ble.sh runs the commands itself, so bash's command number and history say nothing
    // about this one.
    if ble::is_attached(sh) {
        return update_variables(sh);
    }
    let Some(number) = command_lines::unreported_line_number(sh) else {
        return;
    };
    // If nothing calls us at the prompt, the previous line gets no `AfterCommand`. Sent
    // from here, it would have the right status, but come late and with a wrong
    // duration.
    let is_not_called_at_prompt: bool =
        with_state(sh, |state| Some(state.variables.is_not_called_at_prompt)) == Some(true);
    command_lines::start_line(sh, number, || {
        // Bash shows no prompt between lines that were pasted together, so the previous
        // line may not have had its events yet.
        if !is_not_called_at_prompt {
            not_found::send_events(sh);
            command_lines::finish_line(sh, number);
        }
    });
    if frame::ensure_usable(sh).is_err() {
        return;
    }
    match with_state(sh, |state| state.command_number) {
        Some(_) => update_variables(sh),
        // No prompt has called us yet, so the rc file has overwritten `PROMPT_COMMAND`.
        None => reinstall(sh),
    }
}

/// Notes which calls are still to come for this prompt, and returns the event that
/// tells the segments so. Returns `None` if the caller is an old copy of our call,
/// which a newer generation in `PROMPT_COMMAND` has superseded.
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

    // After an error or a `return` in the user's code, the later calls never come. If
    // that happened at the last prompt, segments do not wait for them at this one.
    let is_reliable: bool = state.pending.remaining.is_empty();
    let if_coming = |place: Place| (is_reliable && remaining.contains(&place)).then_some(place);
    let last: Option<Place> = if_coming(Place::Last);
    // A tool that has moved our calls into its own function builds the prompt after
    // them. So if the `Last` call has moved too, it can serve as the `Middle` call.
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

/// The trigger at the start of `PROMPT_COMMAND`.
fn on_first_call(sh: &Shell, generation: &[u8]) {
    sh.resume_tracing();
    if generation.is_empty() {
        return;
    }
    if let Some(stage) = with_state(sh, |state| begin_prompt(sh, state, generation)) {
        report_since_last_prompt(sh);
        let is_redraw: bool = redraws::is_redraw(sh);
        send(sh, &BeforePrompt { is_redraw });
        send(sh, &stage);
        reinstall(sh);
    }
    sh.leave_trigger_loop(None);
}

/// Sends the events for what has happened since the last prompt.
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

/// Installs again whatever the rc file or the last command may have overwritten.
fn reinstall(sh: &Shell) {
    let number: c_int = sh.command_number();
    let has_run_code = with_state(sh, |state| {
        let earlier: Option<c_int> = state.command_number.replace(number);
        // The functions that `PROMPT_COMMAND` names may have been defined after our
        // calls were inserted, and their text decides where the `Middle` call goes.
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
    sh.resume_tracing();
    if !generation.is_empty() {
        on_later_call(sh, Place::Middle, Some(generation));
        sh.leave_trigger_loop(None);
    }
}

/// Handles a `Middle` or `Last` call. It is ignored if it is not pending, has another
/// generation than the `First` call, or comes from a deeper function: it is then a copy
/// that some tool has moved.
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
