//! The grammar of a `clap::Command` that has been built.

use super::definition::{Grammar, Kind, Names, Opt, Values};
use crate::api::function_form::signature::OUTPUT_ID;
use crate::api::plugin::completion::candidate::Candidate;
use clap::builder::{StyledStr, ValueRange};
use clap::{Arg, ArgAction, Command, ValueHint};
use std::iter;

pub(super) fn grammar(command: &Command) -> Grammar {
    let mut operands: Vec<&Arg> = command.get_positionals().collect();
    operands.sort_by_key(|operand| operand.get_index());
    let options = command.get_arguments().filter(|it| !it.is_positional());
    let subcommands = command.get_subcommands();
    Grammar {
        options: options.map(option).collect(),
        operands: operands.into_iter().map(operand).collect(),
        subcommands: (subcommands.map(|it| (subcommand_names(it), grammar(it)))).collect(),
        is_clap: true,
        allow_external_subcommands: command.is_allow_external_subcommands_set(),
        allow_missing_positional: command.is_allow_missing_positional_set(),
        args_conflicts_with_subcommands: command.is_args_conflicts_with_subcommands_set(),
        dont_delimit_trailing_values: command.is_dont_delimit_trailing_values_set(),
        subcommand_precedence_over_arg: command.is_subcommand_precedence_over_arg_set(),
    }
}

fn option(argument: &Arg) -> Opt {
    let spell = |short_aliases: Option<Vec<char>>, long_aliases: Option<Vec<&str>>| {
        let shorts = (argument.get_short().into_iter()).chain(short_aliases.into_iter().flatten());
        let longs = (argument.get_long().into_iter()).chain(long_aliases.into_iter().flatten());
        with_dashes(shorts, longs)
    };
    let mut names = Names {
        all: spell(argument.get_all_short_aliases(), argument.get_all_aliases()),
        description: plain(argument.get_help().or(argument.get_long_help())),
        ..Names::default()
    };
    if !argument.is_hide_set() {
        names.visible = spell(
            argument.get_visible_short_aliases(),
            argument.get_visible_aliases(),
        );
    }
    Opt {
        names,
        values: Some(values(argument)).filter(|values| values.most > 0),
    }
}

fn operand(argument: &Arg) -> Values {
    let mut values: Values = values(argument);
    if matches!(argument.get_action(), ArgAction::Append) {
        values.most = usize::MAX;
    }
    if argument.is_hide_set() {
        values.kind = Kind::Unknown;
    }
    values
}

fn values(argument: &Arg) -> Values {
    let count: ValueRange = argument.get_num_args().unwrap_or_default();
    Values {
        kind: kind(argument),
        least: count.min_values(),
        most: count.max_values(),
        allow_hyphen_values: argument.is_allow_hyphen_values_set(),
        allow_negative_numbers: argument.is_allow_negative_numbers_set(),
        last: argument.is_last_set(),
        require_equals: argument.is_require_equals_set(),
        trailing_var_arg: argument.is_trailing_var_arg_set(),
        value_delimiter: argument.get_value_delimiter(),
        value_terminator: argument.get_value_terminator().map(ToString::to_string),
    }
}

fn kind(argument: &Arg) -> Kind {
    let choices: Vec<Candidate> = (argument.get_possible_values().into_iter())
        .filter(|value| !value.is_hide_set())
        .map(|value| Candidate::new(value.get_name()).description(plain(value.get_help())))
        .collect();
    match argument.get_value_hint() {
        _ if argument.get_id() == OUTPUT_ID => Kind::Variables,
        _ if !choices.is_empty() => Kind::Words(choices),
        ValueHint::AnyPath | ValueHint::FilePath | ValueHint::ExecutablePath => Kind::Files,
        ValueHint::DirPath => Kind::Directories,
        ValueHint::CommandName => Kind::Commands,
        _ => Kind::Unknown,
    }
}

/// A subcommand may also be written like an option, as `-S` in `pacman -S`.
fn subcommand_names(command: &Command) -> Names {
    let spell = |aliases: Vec<&str>, short_aliases: Vec<char>, long_aliases: Vec<&str>| {
        let words = iter::once(command.get_name()).chain(aliases);
        let shorts = command.get_short_flag().into_iter().chain(short_aliases);
        let longs = command.get_long_flag().into_iter().chain(long_aliases);
        Vec::from_iter(words.map(String::from).chain(with_dashes(shorts, longs)))
    };
    let mut names = Names {
        all: spell(
            command.get_all_aliases().collect(),
            command.get_all_short_flag_aliases().collect(),
            command.get_all_long_flag_aliases().collect(),
        ),
        description: plain(command.get_about()),
        ..Names::default()
    };
    if !command.is_hide_set() {
        names.visible = spell(
            command.get_visible_aliases().collect(),
            command.get_visible_short_flag_aliases().collect(),
            command.get_visible_long_flag_aliases().collect(),
        );
    }
    names
}

fn with_dashes<'a>(
    shorts: impl Iterator<Item = char>,
    longs: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let shorts = shorts.map(|short| format!("-{short}"));
    shorts
        .chain(longs.map(|long| format!("--{long}")))
        .collect()
}

fn plain(text: Option<&StyledStr>) -> String {
    text.map(ToString::to_string).unwrap_or_default()
}
