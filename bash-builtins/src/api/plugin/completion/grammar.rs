//! Completes a builtin from its signature, or from its clap definition.

use super::action::{self, Action};
use super::candidate::Candidate;
use super::context::Context;
use super::predicate::Predicate;
use super::rule::Rule;
#[cfg(feature = "clap")]
use crate::api::function_form::clap_parser;
use crate::api::function_form::signature::{Arity, Prepared};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use crate::v0_4_1::convert::Hint;
use std::os::unix::ffi::OsStrExt;

/// The options, operands and subcommands that a builtin accepts.
#[derive(Default)]
struct Grammar {
    options: Vec<Opt>,
    operands: Vec<Values>,
    last_operand_repeats: bool,
    /// Whether the first operand ends the options, as with bash's getopt.
    options_come_first: bool,
    subcommands: Vec<(Candidate, Grammar)>,
}

struct Opt {
    /// The option's names, with their dashes.
    names: Vec<String>,
    description: String,
    /// What the option's value can be, or `None` if it takes no value.
    value: Option<Values>,
}

#[cfg_attr(not(feature = "clap"), expect(dead_code))]
enum Values {
    Unknown,
    Words(Vec<Candidate>),
    Files,
    Directories,
    Commands,
    Variables,
}

/// Adds the rule that completes a builtin. `#[builtin(complete)]` calls this at load.
pub fn complete_signature(sh: &Shell, prepared: &Prepared) -> Result<Status> {
    let grammar: Grammar = Grammar::of(prepared);
    let action = Action::from_source(Box::new(move |sh, context| grammar.candidates(sh, context)));
    sh.add_completion(Rule::new(
        Predicate::command(prepared.signature.name),
        action,
    ))?;
    Ok(Status::SUCCESS)
}

impl Grammar {
    fn of(prepared: &Prepared) -> Grammar {
        #[cfg(feature = "clap")]
        if let Some(command) = clap_parser::command_of(prepared) {
            return Grammar::from_command(&command);
        }
        let mut grammar = Grammar {
            options_come_first: true,
            ..Grammar::default()
        };
        for parameter in prepared.parameters() {
            let values: Values = match parameter.hint {
                Hint::OneOf(words, docs) => {
                    let describe = |(word, doc)| Candidate::new(word).description(doc);
                    Values::Words(words.iter().zip(docs).map(describe).collect())
                }
                Hint::Path => Values::Files,
                Hint::Variable => Values::Variables,
                Hint::Anything if parameter.arity == Arity::ByHand => Values::Files,
                Hint::Anything => Values::Unknown,
            };
            match parameter.is_option() {
                true => grammar.options.push(Opt {
                    names: parameter.spellings(),
                    description: parameter.doc.into(),
                    value: (parameter.arity != Arity::Flag).then_some(values),
                }),
                false => {
                    grammar.operands.push(values);
                    grammar.last_operand_repeats =
                        matches!(parameter.arity, Arity::Repeated | Arity::ByHand);
                }
            }
        }
        for subcommand in &prepared.subcommands {
            let name = Candidate::new(subcommand.word).description(subcommand.signature.doc);
            grammar.subcommands.push((name, Grammar::of(subcommand)));
        }
        grammar.options.push(Opt {
            names: vec!["--help".into()],
            description: "Print help.".into(),
            value: None,
        });
        grammar
    }

    #[cfg(feature = "clap")]
    fn from_command(command: &clap::Command) -> Grammar {
        use clap::ValueHint;

        let plain = |text: Option<&clap::builder::StyledStr>| {
            text.map(ToString::to_string).unwrap_or_default()
        };
        let mut grammar: Grammar = Grammar::default();
        for argument in command
            .get_arguments()
            .filter(|argument| !argument.is_hide_set())
        {
            let choices = argument
                .get_possible_values()
                .into_iter()
                .filter(|value| !value.is_hide_set());
            let choices: Vec<Candidate> = choices
                .map(|value| Candidate::new(value.get_name()).description(plain(value.get_help())))
                .collect();
            let values: Values = match argument.get_value_hint() {
                _ if argument.get_id() == clap_parser::OUTPUT_ID => Values::Variables,
                _ if !choices.is_empty() => Values::Words(choices),
                ValueHint::AnyPath | ValueHint::FilePath | ValueHint::ExecutablePath => {
                    Values::Files
                }
                ValueHint::DirPath => Values::Directories,
                ValueHint::CommandName => Values::Commands,
                _ => Values::Unknown,
            };
            if argument.is_positional() {
                grammar.operands.push(values);
                grammar.last_operand_repeats =
                    matches!(argument.get_action(), clap::ArgAction::Append);
                continue;
            }
            let shorts = argument
                .get_short_and_visible_aliases()
                .into_iter()
                .flatten();
            let longs = argument
                .get_long_and_visible_aliases()
                .into_iter()
                .flatten();
            grammar.options.push(Opt {
                names: shorts
                    .map(|short| format!("-{short}"))
                    .chain(longs.map(|long| format!("--{long}")))
                    .collect(),
                description: plain(argument.get_help().or(argument.get_long_help())),
                value: argument.get_action().takes_values().then_some(values),
            });
        }
        for subcommand in command
            .get_subcommands()
            .filter(|subcommand| !subcommand.is_hide_set())
        {
            for name in subcommand.get_name_and_visible_aliases() {
                let name: Candidate =
                    Candidate::new(name).description(plain(subcommand.get_about()));
                grammar
                    .subcommands
                    .push((name, Grammar::from_command(subcommand)));
            }
        }
        grammar
    }

    fn value_of(&self, name: &[u8]) -> Option<&Values> {
        let option = self
            .options
            .iter()
            .find(|option| option.names.iter().any(|known| known.as_bytes() == name));
        option?.value.as_ref()
    }

    /// If `word` ends in an option that takes a value, returns what the next word can
    /// be.
    fn value_expected_after(&self, word: &[u8]) -> Option<&Values> {
        if word.starts_with(b"--") {
            return self.value_of(word);
        }
        let (start, values) = self.attached_value(word)?;
        (start == word.len()).then_some(values)
    }

    /// If `word` has an option that takes a value, as in `-ofile` or `--out=file`,
    /// returns the position at which the value starts, and what it can be.
    fn attached_value(&self, word: &[u8]) -> Option<(usize, &Values)> {
        if word.starts_with(b"--") {
            let equals: usize = word.iter().position(|&byte| byte == b'=')?;
            return Some((equals + 1, self.value_of(&word[..equals])?));
        }
        (1..word.len()).find_map(|at| Some((at + 1, self.value_of(&[b'-', word[at]])?)))
    }

    fn candidates(&self, sh: &Shell, context: &Context) -> Result<Vec<Candidate>> {
        let mut grammar: &Grammar = self;
        let mut expected_value: Option<&Values> = None;
        let (mut operands, mut takes_options): (usize, bool) = (0, true);
        for word in context.arguments().iter().map(|word| word.as_bytes()) {
            let subcommand = grammar
                .subcommands
                .iter()
                .find(|(name, _)| name.text == word);
            match (word, subcommand) {
                _ if expected_value.take().is_some() => {}
                (b"--", _) if takes_options => takes_options = false,
                ([b'-', _, ..], _) if takes_options => {
                    expected_value = grammar.value_expected_after(word)
                }
                (_, Some((_, inner))) if takes_options => (grammar, operands) = (inner, 0),
                _ => {
                    operands += 1;
                    takes_options &= !grammar.options_come_first;
                }
            }
        }

        let typed: &[u8] = context.current().as_bytes();
        if let Some(values) = expected_value {
            return values.candidates(sh, typed);
        }
        if takes_options && typed.starts_with(b"-") {
            return grammar.option_candidates(sh, typed);
        }
        let last: Option<&Values> = grammar
            .operands
            .last()
            .filter(|_| grammar.last_operand_repeats);
        let mut candidates = grammar
            .operands
            .get(operands)
            .or(last)
            .unwrap_or(&Values::Unknown)
            .candidates(sh, typed)?;
        candidates.extend(grammar.subcommands.iter().map(|(name, _)| name.clone()));
        Ok(candidates)
    }

    fn option_candidates(&self, sh: &Shell, typed: &[u8]) -> Result<Vec<Candidate>> {
        // A short option with nothing after it is completed as an option, so that it
        // gets a space and not a value.
        let has_value_started =
            |&(start, _): &(usize, &Values)| start < typed.len() || typed.ends_with(b"=");
        let Some((start, values)) = self.attached_value(typed).filter(has_value_started) else {
            let names = self.options.iter().flat_map(|option| {
                option
                    .names
                    .iter()
                    .map(|name| Candidate::new(name).description(&option.description))
            });
            return Ok(names.collect());
        };
        let (head, value) = typed.split_at(start);
        let with_head = |found: Candidate| Candidate {
            text: [head, &found.text].concat(),
            hidden_prefix_len: head.len() + found.hidden_prefix_len,
            ..found
        };
        Ok(values
            .candidates(sh, value)?
            .into_iter()
            .map(with_head)
            .collect())
    }
}

impl Values {
    fn candidates(&self, sh: &Shell, typed: &[u8]) -> Result<Vec<Candidate>> {
        match self {
            Values::Unknown => Ok(Vec::new()),
            Values::Words(words) => Ok(words.clone()),
            Values::Files => action::paths(sh, typed, true),
            Values::Directories => action::paths(sh, typed, false),
            Values::Commands => action::commands(sh, typed),
            Values::Variables => action::variables(sh),
        }
    }
}
