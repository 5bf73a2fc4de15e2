//! The completion function that bash calls at Tab. It runs the rules, or else falls
//! back on the command's other completion.

use super::aliases;
use super::candidate::Matching;
use super::context::Context;
use super::fallback::{fall_back, leave_to_bash};
use super::reply::{Candidates, reply};
use super::rule::{RULES, Rule, has_rules};
use super::words::{self, Split};
use crate::api::plugin::registry::ok_or_report;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use std::os::unix::ffi::OsStrExt;

/// The trigger that our shell function for `complete -F` calls.
pub(super) fn on_complete(sh: &Shell, word: &[u8]) {
    if !word.is_empty() {
        let status: Option<Status> = sh.outside_loops(|| ok_or_report(sh, complete(sh)));
        sh.leave_trigger_loop(status.or(Some(Status::FAILURE)));
    }
}

fn complete(sh: &Shell) -> Result<Status> {
    let line: Vec<u8> = sh.expand("${COMP_LINE:0:COMP_POINT}")?;
    let expanded: Option<Vec<u8>> = aliases::expand(sh, &line, |name| has_rules(sh, name));
    let Split {
        words,
        is_redirection,
        expands,
        quote,
    } = words::split(expanded.as_ref().unwrap_or(&line));
    let context: Context = Context::new(words);
    let typed: &[u8] = context.current().as_bytes();
    // A completion function's arguments are the command, the text that readline will
    // replace, and the previous word.
    let arguments: Vec<Vec<u8>> = sh.positional()?;

    let is_for_rules: bool = !is_redirection && !asks_for_fzf(sh, &line)?;
    let Some(offered) = is_for_rules.then(|| run_rules(sh, &context)).flatten() else {
        let command: &[u8] = &words::split(&line).words[0];
        return fall_back(sh, &String::from_utf8_lossy(command), &arguments);
    };
    if offered.ordered.is_empty() && offered.to_sort.is_empty() && expands {
        return leave_to_bash(sh);
    }
    // A function that has called ours, such as the completion of `sudo`, may pass a
    // word of its own instead of the text that readline will replace.
    let passed: &[u8] = arguments.get(1).map_or(&[], Vec::as_slice);
    let passed: &[u8] = passed.strip_prefix(quote.as_slice()).unwrap_or(passed);
    let replaced: Option<Vec<u8>> = sh.completed_text().filter(|text| line.ends_with(text));
    reply(
        sh,
        offered,
        &line,
        replaced.as_deref().unwrap_or(passed),
        typed,
    )?;
    Ok(Status::SUCCESS)
}

/// Whether the word ends in fzf's `**`.
fn asks_for_fzf(sh: &Shell, line: &[u8]) -> Result<bool> {
    if !sh.has_function("_fzf_complete") {
        return Ok(false);
    }
    let trigger: Vec<u8> = sh
        .var("FZF_COMPLETION_TRIGGER")
        .get()?
        .unwrap_or(b"**".into());
    Ok(!trigger.is_empty() && line.ends_with(&trigger))
}

/// Collects the candidates of all rules that hold. Returns `None` if no rule holds.
fn run_rules(sh: &Shell, context: &Context) -> Option<Candidates> {
    let matching: Matching = Matching::current(sh);
    let mut offered: Option<Candidates> = None;
    for rule in RULES.matching(sh, |_| true) {
        let outcome = rule.run(|Rule { predicate, action }| {
            if (predicate.test)(sh, context)? {
                let candidates = action.run(sh, context, matching)?;
                let Candidates { ordered, to_sort } = offered.get_or_insert_default();
                if action.keeps_order { ordered } else { to_sort }.extend(candidates);
            }
            Ok(())
        });
        ok_or_report(sh, outcome);
    }
    offered
}
