//! Completes a builtin from its signature, or from its clap definition. Both become a
//! [`Grammar`], through which `position` follows the words that have been typed.

#[cfg(any(feature = "clap", test))]
mod from_clap;
mod from_signature;
mod offer;
mod position;
#[cfg(test)]
mod tests;

use super::action::Action;
use super::candidate::Candidate;
use super::predicate::Predicate;
use super::rule::Rule;
use crate::api::function_form::signature::Prepared;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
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

/// The options, operands and subcommands that a builtin accepts.
#[derive(Default)]
struct Grammar {
    options: Vec<Opt>,
    operands: Vec<Values>,
    subcommands: Vec<(Names, Grammar)>,
    /// Whether clap parses the words. Otherwise bash's getopt does.
    is_clap: bool,
    // These are the settings of clap's `Command` that have the same names.
    allow_external_subcommands: bool,
    allow_missing_positional: bool,
    args_conflicts_with_subcommands: bool,
    dont_delimit_trailing_values: bool,
    subcommand_precedence_over_arg: bool,
}

/// The ways to write an option or a subcommand, with any dashes.
#[derive(Default)]
struct Names {
    all: Vec<String>,
    /// Those that the help shows. Only these are offered.
    visible: Vec<String>,
    description: String,
}

struct Opt {
    names: Names,
    /// `None` if it takes no value.
    values: Option<Values>,
}

/// The words that an option or an operand takes.
#[derive(Default)]
struct Values {
    kind: Kind,
    /// How many words an option takes each time. For an operand, all that matters is
    /// whether `most` is above 1.
    least: usize,
    most: usize,
    // These are the settings of clap's `Arg` that have the same names.
    allow_hyphen_values: bool,
    allow_negative_numbers: bool,
    last: bool,
    require_equals: bool,
    trailing_var_arg: bool,
    value_delimiter: Option<char>,
    value_terminator: Option<String>,
}

#[derive(Default)]
#[cfg_attr(not(any(feature = "clap", test)), expect(dead_code))]
enum Kind {
    #[default]
    Unknown,
    Words(Vec<Candidate>),
    Files,
    Directories,
    Commands,
    Variables,
}
