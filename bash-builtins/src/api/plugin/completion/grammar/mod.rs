//! Completes a builtin from its signature, or from its clap definition. Both become a
//! [`Grammar`], through which `position` follows the words that have been typed.

mod definition;
#[cfg(any(feature = "clap", test))]
mod from_clap;
mod from_signature;
mod offer;
mod position;
#[cfg(test)]
mod tests;

use super::action::Action;
use super::predicate::Predicate;
use super::rule::Rule;
use crate::api::function_form::signature::Prepared;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use definition::Grammar;
use position::Position;
use std::os::unix::ffi::OsStrExt;

/// Adds the rule that completes a builtin. `#[builtin(complete)]` calls this at load.
pub fn complete_signature(sh: &Shell, prepared: &Prepared) -> Result<Status> {
    let grammar: Grammar = from_signature::grammar(prepared);
    let action = Action::from_source(Box::new(move |sh, context| {
        let earlier: Vec<&[u8]> = (context.arguments().iter().map(|it| it.as_bytes())).collect();
        let typed: &[u8] = context.current().as_bytes();
        Position::after(&grammar, &earlier, typed)
            .candidates(typed, &|kind, start| kind.candidates(sh, start))
    }));
    sh.add_completion(Rule::new(
        Predicate::command(prepared.signature.name),
        action,
    ))?;
    Ok(Status::SUCCESS)
}
