//! Puts this library's calls into `PROMPT_COMMAND` and `PS0`, and takes them out.
//!
//! The calls of all libraries stand at the very start, where `$?` is still that
//! of the user's command.

use crate::api::plugin::names::{self, PREFIX};
use crate::api::var::{Kind, Var};
use crate::error::Result;
use crate::unsafe_core::boundary::thread::Shell;

pub(super) struct PromptVariable {
    name: &'static str,
    purpose: &'static str,
    /// What stands before and after the name of a trigger.
    around: (&'static str, &'static str),
    /// Whether the variable holds commands, which need separators.
    is_code: bool,
}

pub(super) const PROMPT_COMMAND: PromptVariable = PromptVariable {
    name: "PROMPT_COMMAND",
    purpose: "prompt",
    around: ("for ", " in prompt; do :; done"),
    is_code: true,
};

/// `:=` assigns the empty string, and expands to it.
pub(super) const PS0: PromptVariable = PromptVariable {
    name: "PS0",
    purpose: "command",
    around: ("${", ":=}"),
    is_code: false,
};

impl PromptVariable {
    pub(super) fn trigger(&self) -> String {
        names::own(self.purpose)
    }

    /// Makes our call present or absent. Calls of libraries that are not loaded,
    /// which an exported variable brings along, are dropped.
    pub(super) fn update(&self, sh: &Shell, present: bool) -> Result<()> {
        let variable: Var<'_> = sh.var(self.name).global();
        let before: Vec<(i64, Vec<u8>)> = variable.entries()?;
        let own: String = self.trigger();

        let mut triggers: Vec<String> = Vec::new();
        let mut after: Vec<(i64, Vec<u8>)> = before.clone();
        after
            .iter_mut()
            .for_each(|(_, text)| self.extract(text, &mut triggers));
        if present && !triggers.contains(&own) {
            triggers.push(own.clone());
        }
        triggers.retain(|trigger| {
            if *trigger == own {
                present
            } else {
                sh.is_trigger(trigger)
            }
        });

        // Before 5.1, only element 0 runs.
        if after.first().is_none_or(|(index, _)| *index != 0) {
            after.insert(0, (0, Vec::new()));
        }
        after[0].1 = self.join(&triggers, &after[0].1);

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

    fn join(&self, triggers: &[String], rest: &[u8]) -> Vec<u8> {
        let (open, close) = self.around;
        let mut parts: Vec<Vec<u8>> = triggers
            .iter()
            .map(|name| format!("{open}{name}{close}").into())
            .collect();
        parts.extend((!rest.is_empty()).then(|| rest.to_vec()));
        parts.join(if self.is_code { &b"\n"[..] } else { b"" })
    }

    /// Cuts every call out of `text`, and notes the triggers.
    fn extract(&self, text: &mut Vec<u8>, triggers: &mut Vec<String>) {
        let (open, close) = self.around;
        let opening: String = format!("{open}{PREFIX}");
        let mut from: usize = 0;
        while let Some(start) = names::find(&text[from..], opening.as_bytes()).map(|at| from + at) {
            let name: &[u8] = &text[start + open.len()..];
            let length: usize = name
                .iter()
                .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                .count();
            if !name[length..].starts_with(close.as_bytes()) {
                from = start + opening.len();
                continue;
            }
            let name: String = String::from_utf8_lossy(&name[..length]).into_owned();
            let (head, tail) = (
                &text[..start],
                &text[start + open.len() + length + close.len()..],
            );
            *text = if self.is_code {
                splice_code(head, tail)
            } else {
                [head, tail].concat()
            };
            from = from.min(text.len());
            if !triggers.contains(&name) {
                triggers.push(name);
            }
        }
    }
}

/// Joins the code around a command that is cut out, with one separator less.
fn splice_code(head: &[u8], tail: &[u8]) -> Vec<u8> {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let before: &[u8] = &head[..head.len() - head.iter().rev().take_while(is_blank).count()];
    let after: &[u8] = &tail[tail.iter().take_while(is_blank).count()..];
    match (before, after) {
        ([], []) => Vec::new(),
        ([] | [.., b';' | b'\n'], [b';' | b'\n', rest @ ..]) => [head, rest].concat(),
        ([rest @ .., b';' | b'\n'], []) => rest.to_vec(),
        // It is part of a larger command.
        _ => [head, b":", tail].concat(),
    }
}
