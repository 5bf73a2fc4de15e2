//! What completion needs to know about a command line, whichever parser reads it.

use crate::api::plugin::completion::candidate::Candidate;

/// The options, operands and subcommands that a builtin accepts.
#[derive(Default)]
pub(super) struct Grammar {
    pub(super) options: Vec<Opt>,
    pub(super) operands: Vec<Values>,
    pub(super) subcommands: Vec<(Names, Grammar)>,
    /// Whether clap parses the words. Otherwise bash's getopt does.
    pub(super) is_clap: bool,
    // These are the settings of clap's `Command` that have the same names.
    pub(super) allow_external_subcommands: bool,
    pub(super) allow_missing_positional: bool,
    pub(super) args_conflicts_with_subcommands: bool,
    pub(super) dont_delimit_trailing_values: bool,
    pub(super) subcommand_precedence_over_arg: bool,
}

/// The ways to write an option or a subcommand, with any dashes.
#[derive(Default)]
pub(super) struct Names {
    pub(super) all: Vec<String>,
    /// Those that the help shows. Only these are offered.
    pub(super) visible: Vec<String>,
    pub(super) description: String,
}

pub(super) struct Opt {
    pub(super) names: Names,
    /// `None` if it takes no value.
    pub(super) values: Option<Values>,
}

/// The words that an option or an operand takes.
#[derive(Default)]
pub(super) struct Values {
    pub(super) kind: Kind,
    /// How many words an option takes each time. For an operand, all that matters is
    /// whether `most` is above 1.
    pub(super) least: usize,
    pub(super) most: usize,
    // These are the settings of clap's `Arg` that have the same names.
    pub(super) allow_hyphen_values: bool,
    pub(super) allow_negative_numbers: bool,
    pub(super) last: bool,
    pub(super) require_equals: bool,
    pub(super) trailing_var_arg: bool,
    pub(super) value_delimiter: Option<char>,
    pub(super) value_terminator: Option<String>,
}

#[derive(Default)]
#[cfg_attr(not(any(feature = "clap", test)), expect(dead_code))]
pub(super) enum Kind {
    #[default]
    Unknown,
    Words(Vec<Candidate>),
    Files,
    Directories,
    Commands,
    Variables,
}
