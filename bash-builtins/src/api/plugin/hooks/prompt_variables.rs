//! Keeps this library's calls in `PROMPT_COMMAND` and `PS0`.
//!
//! Tools move what `PROMPT_COMMAND` holds into a function of their own, where it
//! still runs. So each call that we have to put in anew has a new generation, and
//! an older one is ignored.

use super::calls::{self, Call, Command, Elements, Layout, Place};
use crate::api::plugin::names;
use crate::api::var::{Kind, Var};
use crate::error::{Error, Result};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::Shell;
use std::ffi::CStr;

/// One of the two variables.
struct PromptVariable {
    name: &'static CStr,
    places: &'static [Place],
    /// The variable as we have left it, and the user's part of it.
    cached: Option<(Elements, Vec<u8>)>,
    /// The places of our calls, as we have last seen or put them.
    used: Vec<Place>,
}

pub(super) struct PromptVariables {
    prompt_command: PromptVariable,
    ps0: PromptVariable,
    generation: u32,
    /// Whether a call that was moved elsewhere has run.
    pub(super) is_called_indirectly: bool,
    /// Whether nothing calls us at the prompt, and we cannot change that.
    pub(super) is_not_called_at_prompt: bool,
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

    /// Makes the next [`connect`](Self::connect) look at everything again.
    pub(super) fn clear_cache(&mut self) {
        self.prompt_command.cached = None;
    }

    /// Whether `word` comes from the calls that we have put in last.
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

    /// The same, before they were taken out.
    pub(super) fn last_known_places(&self) -> Vec<Place> {
        self.prompt_command.used.clone()
    }

    /// Whether the last call is still in the variable: an element of its own.
    pub(super) fn has_last_call(&self, sh: &Shell) -> bool {
        let elements: Elements = self.prompt_command.var(sh).entries().unwrap_or_default();
        Call::own(Place::Last, self.generation).is_in(&elements)
    }

    /// Puts in what is missing or has been displaced. What cannot be is told once.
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

        // Without `promptvars`, our addition would be printed.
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
            // After a jump, every change fails.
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

    /// A call that stays in a readonly variable does nothing.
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

    fn places_in(&self, elements: &Elements, generation: u32) -> Vec<Place> {
        let places = self.places.iter().copied();
        places
            .filter(|&place| Call::own(place, generation).is_in(elements))
            .collect()
    }

    /// Makes our calls those that are `wanted`, and hides all calls from children.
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
        // So direnv, mise, pyenv and zoxide name theirs. Any other may show a segment.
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

/// The calls with ours renewed where they stand, and without those of libraries
/// that are not loaded.
fn updated_calls(sh: &Shell, mut calls: Vec<Call>, wanted: &[Place], generation: u32) -> Vec<Call> {
    calls.retain(|call| match names::is_own(call.trigger.as_bytes()) {
        true => wanted.contains(&call.place),
        false => sh.is_trigger(&call.trigger),
    });
    for own in wanted.iter().map(|&place| Call::own(place, generation)) {
        match calls.iter_mut().find(|call| call.trigger == own.trigger) {
            Some(call) => *call = own,
            None => calls.push(own),
        }
    }
    calls
}
