//! Keeps this library's calls in `PROMPT_COMMAND` and `PS0`.
//!
//! Some tools move the text of `PROMPT_COMMAND` into a function of their own, where our
//! calls still run. Inserting them again would then send each event twice. So a call
//! passes a number, its generation, which goes up whenever the calls have to be
//! inserted again, and a call with an older number is ignored.

use super::calls::{self, Call, Command, Elements, Layout, Place};
use crate::api::plugin::names;
use crate::api::var::{Kind, Var};
use crate::error::{Error, Result};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::Shell;
use std::ffi::CStr;

/// `PROMPT_COMMAND` or `PS0`.
struct PromptVariable {
    name: &'static CStr,
    /// The places at which this variable can hold calls.
    places: &'static [Place],
    /// The elements as the last update has left them, and the first element without any
    /// calls. While the variable is unchanged, it need not be parsed again.
    cached: Option<(Elements, Vec<u8>)>,
    /// The places at which our calls stood after the last update.
    used: Vec<Place>,
}

pub(super) struct PromptVariables {
    prompt_command: PromptVariable,
    ps0: PromptVariable,
    generation: u32,
    /// Whether the call at this prompt came from outside `PROMPT_COMMAND`, as from a
    /// function into which a tool has moved it.
    pub(super) is_called_indirectly: bool,
    /// Whether nothing calls us at the prompt, and `PROMPT_COMMAND` cannot be changed,
    /// as when it is readonly.
    pub(super) is_not_called_at_prompt: bool,
    /// Whether the warning has been printed for `PROMPT_COMMAND`, and for `PS0`.
    has_warned: [bool; 2],
}

impl PromptVariables {
    pub(super) fn new() -> PromptVariables {
        let variable = |name, places| PromptVariable {
            name,
            places,
            cached: None,
            used: Vec::new(),
        };
        PromptVariables {
            prompt_command: variable(
                c"PROMPT_COMMAND",
                &[Place::Legacy, Place::First, Place::Middle, Place::Last],
            ),
            ps0: variable(c"PS0", &[Place::Ps0]),
            generation: 0,
            is_called_indirectly: false,
            is_not_called_at_prompt: false,
            has_warned: [false; 2],
        }
    }

    /// Makes the next [`install`](Self::install) place the calls in `PROMPT_COMMAND`
    /// again, even if the variable has not changed.
    pub(super) fn clear_cache(&mut self) {
        self.prompt_command.cached = None;
    }

    /// Whether `word`, which a call has assigned to its trigger, is the newest
    /// generation.
    pub(super) fn is_current(&self, word: &[u8]) -> bool {
        word == self.generation.to_string().as_bytes()
    }

    /// The places in `PROMPT_COMMAND` from which we are called; `None` if our calls
    /// have been taken out.
    pub(super) fn places(&self, sh: &Shell) -> Option<Vec<Place>> {
        let elements: Elements = self.prompt_command.var(sh).entries().ok()?;
        if self.prompt_command.is_unchanged(&elements) && !self.prompt_command.used.is_empty() {
            return Some(self.last_known_places());
        }
        let places: Vec<Place> = self.prompt_command.places_in(&elements, self.generation);
        places.contains(&Place::First).then_some(places)
    }

    /// The places in `PROMPT_COMMAND` at which our calls stood after the last update,
    /// even if they have been taken out since.
    pub(super) fn last_known_places(&self) -> Vec<Place> {
        self.prompt_command.used.clone()
    }

    /// Whether our `Last` call is still in `PROMPT_COMMAND`. In an array it is an
    /// element of its own, so it stays when a tool moves only element 0.
    pub(super) fn has_last_call(&self, sh: &Shell) -> bool {
        let elements: Elements = self.prompt_command.var(sh).entries().unwrap_or_default();
        Call::own(Place::Last, self.generation).is_in(&elements)
    }

    /// Inserts the calls that are missing, and moves those that are out of place. If a
    /// variable cannot be changed, it warns once.
    pub(super) fn install(&mut self, sh: &Shell, has_segments: bool) {
        let was_installed: bool = self.places(sh).is_some();
        let generation: u32 = self.generation + u32::from(!was_installed);
        let wanted: &[Place] = match has_segments {
            true => &[Place::First, Place::Middle, Place::Last],
            false => &[Place::First],
        };
        let prompts: Result<()> = self.prompt_command.update(sh, wanted, generation);
        if prompts.is_ok() {
            (self.generation, self.is_called_indirectly) = (generation, false);
        }
        let prompts: Option<Error> = prompts
            .err()
            .filter(|_| !was_installed && !self.is_called_indirectly);
        self.is_not_called_at_prompt = prompts.is_some();

        // Without `promptvars`, bash would print our call in `PS0` instead of expanding
        // it.
        let wanted: &[Place] = match sh.expands_prompts() {
            true => &[Place::Ps0],
            false => &[],
        };
        if self.ps0.used != wanted {
            self.ps0.cached = None;
        }
        let commands: Option<Error> = self
            .ps0
            .update(sh, wanted, 0)
            .err()
            .filter(|_| self.ps0.used != wanted);
        self.warn(sh, [prompts, commands]);
    }

    fn warn(&mut self, sh: &Shell, failures: [Option<Error>; 2]) {
        const CONSEQUENCES: [&str; 2] = [
            "prompt segments, and all hooks but BeforeCommand and Exit, will not work",
            "BeforeCommand hooks will not run, and commands will not be timed",
        ];
        let mut warnings: Vec<String> = Vec::new();
        for ((failure, consequence), has_warned) in
            failures.iter().zip(CONSEQUENCES).zip(&mut self.has_warned)
        {
            // While a `longjmp` of bash is pending, as after `exit`, every assignment
            // fails, which is no reason to warn.
            if let Some(error) = failure
                && frame::ensure_usable(sh).is_ok()
                && !std::mem::replace(has_warned, true)
            {
                warnings.push(format!("{error}: {consequence}"));
            }
        }
        if !warnings.is_empty() {
            message::warning(warnings.join("; ").as_bytes());
        }
    }

    /// Removes our calls. Errors are ignored, because a call that has to stay in a
    /// readonly variable does nothing once its trigger is gone.
    pub(super) fn uninstall(self, sh: &Shell) {
        for mut variable in [self.prompt_command, self.ps0] {
            variable.cached = None;
            let _ = variable.update(sh, &[], 0);
        }
    }
}

impl PromptVariable {
    fn var<'a>(&self, sh: &'a Shell) -> Var<'a> {
        sh.var(self.name.to_string_lossy()).global()
    }

    fn is_unchanged(&self, elements: &Elements) -> bool {
        self.cached
            .as_ref()
            .is_some_and(|(cached, _)| cached == elements)
    }

    /// The places at which `elements` holds this library's calls of this generation.
    fn places_in(&self, elements: &Elements, generation: u32) -> Vec<Place> {
        let places = self.places.iter().copied();
        places
            .filter(|&place| Call::own(place, generation).is_in(elements))
            .collect()
    }

    /// Rewrites the variable so that it has this library's calls at exactly the
    /// `wanted` places. If it is exported, child processes get it without the calls of
    /// any library.
    fn update(&mut self, sh: &Shell, wanted: &[Place], generation: u32) -> Result<()> {
        let before: Elements = self.var(sh).entries()?;
        let mut outcome: Result<()> = Ok(());
        if !self.is_unchanged(&before) {
            let mut elements: Elements = before.clone();
            let found: Vec<Call> = calls::extract(&mut elements, self.places);
            let users_part: Vec<u8> = elements
                .first()
                .map(|first| first.1.clone())
                .unwrap_or_default();
            let calls: Vec<Call> = updated_calls(sh, found, wanted, generation);
            let layout: Layout = self.layout(sh, &elements, &calls)?;
            calls::insert(&mut elements, &calls, layout);
            outcome = self.write(sh, &before, elements);

            let after: Elements = self.var(sh).entries()?;
            self.used = self.places_in(&after, generation);
            self.cached = outcome.is_ok().then_some((after, users_part.clone()));
            sh.export_instead(self.name, &users_part);
        } else if let Some((_, users_part)) = &self.cached {
            sh.export_instead(self.name, users_part);
        }
        outcome
    }

    /// Decides where the `Middle` and `Last` calls go in `elements`, which hold no
    /// calls.
    ///
    /// `Middle` goes before the first command that assigns to `PS1`, or else before the
    /// first that is not a `*_hook` function, or else at the end. It is left out if
    /// that is the very first command, since the `First` call stands there.
    fn layout(&self, sh: &Shell, elements: &Elements, calls: &[Call]) -> Result<Layout> {
        if !calls
            .iter()
            .any(|call| matches!(call.place, Place::Middle | Place::Last))
        {
            return Ok(Layout::default());
        }
        let runs_all: bool =
            sh.runs_every_prompt_command() && self.var(sh).kind()? == Some(Kind::Indexed);
        let running = elements
            .iter()
            .enumerate()
            .filter(|(_, (index, _))| runs_all || *index == 0);
        let commands: Vec<(usize, Command<'_>)> = running
            .flat_map(|(element, (_, code))| {
                calls::split_commands(code)
                    .into_iter()
                    .map(move |command| (element, command))
            })
            .collect();
        let Some(&(final_element, _)) = commands.last() else {
            return Ok(Layout::default());
        };
        let (index, code) = &elements[final_element];

        let has_assignment = |code: &[u8]| {
            [&b"PS1="[..], b"PS1+="]
                .iter()
                .any(|text| names::find(code, text).is_some())
        };
        let assigns_ps1 = |(_, command): &(usize, Command<'_>)| {
            has_assignment(command.code)
                || has_assignment(&names::function_definition(sh, command.name))
        };
        // Direnv, mise, pyenv and zoxide name their functions `*_hook`. Any other
        // command may read a segment's variable.
        let is_hook = |command: &Command<'_>| {
            command.name.ends_with("_hook") && command.code.trim_ascii() == command.name.as_bytes()
        };
        let segment_user: Option<usize> = commands
            .iter()
            .position(assigns_ps1)
            .or_else(|| commands.iter().position(|(_, command)| !is_hook(command)));
        Ok(Layout {
            middle: match segment_user {
                Some(0) => None,
                Some(segment_user) => {
                    Some((commands[segment_user].0, commands[segment_user].1.start))
                }
                None => Some((final_element, code.len())),
            },
            last: Some(if runs_all { index.saturating_add(1) } else { 0 }),
        })
    }

    /// Assigns the elements that differ from `before`, and unsets those that have
    /// become empty.
    fn write(&self, sh: &Shell, before: &Elements, after: Elements) -> Result<()> {
        let variable: Var<'_> = self.var(sh);
        let is_array: bool = variable.kind()? == Some(Kind::Indexed);
        for (index, text) in after {
            let old: &[u8] = before
                .iter()
                .find(|old| old.0 == index)
                .map_or(&[], |old| &old.1);
            match (text.is_empty(), is_array) {
                _ if text == old => {}
                (false, true) => variable.index(index).set(text)?,
                (false, false) => variable.set(text)?,
                (true, true) => variable.index(index).unset()?,
                (true, false) => variable.unset()?,
            }
        }
        Ok(())
    }
}

/// Updates this library's calls in place, appends those that are missing, and removes
/// those that are not `wanted` or belong to libraries that are not loaded.
fn updated_calls(sh: &Shell, mut calls: Vec<Call>, wanted: &[Place], generation: u32) -> Vec<Call> {
    calls.retain(|call| match names::is_own(call.trigger.as_bytes()) {
        true => wanted.contains(&call.place),
        false => sh.is_trigger(&call.trigger),
    });
    let is_of_earlier_release =
        |call: &Call| call.place == Place::First && !sh.is_trigger(&call.quiet_trigger());
    let has_earlier_release: bool = calls.iter().any(is_of_earlier_release);
    if has_earlier_release {
        // It has put its call before those that it found and did not recognise.
        calls.sort_by_key(|call| *call == call.in_earlier_form());
    }
    for own in wanted.iter().map(|&place| Call::own(place, generation)) {
        match calls.iter_mut().find(|call| call.trigger == own.trigger) {
            Some(call) => *call = own,
            None => calls.push(own),
        }
    }
    match has_earlier_release {
        true => calls.iter().map(Call::in_earlier_form).collect(),
        false => calls,
    }
}
