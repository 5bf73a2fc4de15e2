//! The candidates for the word at a position of a command.

use super::definition::{Kind, Names, Values};
use super::position::{Attached, Open, Position};
use crate::api::plugin::completion::action;
use crate::api::plugin::completion::candidate::Candidate;
use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// Gives the values of a kind, for the start of one.
type Lookup<'a> = &'a dyn Fn(&Kind, &[u8]) -> Result<Vec<Candidate>>;

impl Position<'_> {
    pub(super) fn candidates(self, typed: &[u8], lookup: Lookup<'_>) -> Result<Vec<Candidate>> {
        let mut found: Vec<Candidate> = Vec::new();
        let needs_value: bool =
            matches!(self.open, Open::Option(values, count) if count < values.least);
        if typed.starts_with(b"-") && self.takes_options() && !needs_value {
            let mut after: Position<'_> = self;
            match after.read_options(typed).filter(|_| self.is_option(typed)) {
                Some(Attached { values, start }) => {
                    return complete_value(values, values.value_delimiter, typed, start, lookup);
                }
                None => found.extend(self.option_names()),
            }
        }

        let is_delimited: bool =
            !(self.options_have_ended && self.grammar.dont_delimit_trailing_values);
        for values in self.takers() {
            let delimiter: Option<char> = values.value_delimiter.filter(|_| is_delimited);
            let words: Vec<Candidate> = complete_value(values, delimiter, typed, 0, lookup)?;
            found.extend(words.into_iter().filter(|word| !self.is_option(&word.text)));
        }
        if self.takes_subcommand() && !needs_value {
            let names = (self.grammar.subcommands.iter()).flat_map(|(names, _)| names.offer(""));
            found.extend(names.filter(|name| !name.text.starts_with(b"-")));
        }
        Ok(found)
    }

    fn option_names(&self) -> impl Iterator<Item = Candidate> {
        let options = self.grammar.options.iter().flat_map(|option| {
            let needs_equals = |values: &Values| values.require_equals && values.least > 0;
            let end: &str = if option.values.iter().any(needs_equals) {
                "="
            } else {
                ""
            };
            option.names.offer(end)
        });
        let subcommands = (self.grammar.subcommands.iter()).flat_map(|(names, _)| names.offer(""));
        options.chain(subcommands.filter(|name| name.text.starts_with(b"-")))
    }

    /// The option or the operands that the next word could be a value of. There are two
    /// if that depends on whether more words follow.
    fn takers(&self) -> Vec<&Values> {
        if let Open::Option(values, _) = self.open {
            return vec![values];
        }
        let count: usize = 1 + usize::from(self.leaves_a_word_for_the_last_operand());
        let operands = self.grammar.operands.iter().skip(self.operand_index());
        (operands.take(count))
            .filter(|values| self.options_have_ended || !values.last)
            .collect()
    }
}

/// Completes the value that starts at `start` in `typed`, or the last one of a list there.
fn complete_value(
    values: &Values,
    delimiter: Option<char>,
    typed: &[u8],
    start: usize,
    lookup: Lookup<'_>,
) -> Result<Vec<Candidate>> {
    let after_delimiter: Option<usize> = delimiter.map(String::from).and_then(|delimiter| {
        (start..=typed.len()).rfind(|&end| typed[start..end].ends_with(delimiter.as_bytes()))
    });
    let (head, value) = typed.split_at(after_delimiter.unwrap_or(start));
    let with_head = |found: Candidate| Candidate {
        text: [head, &found.text].concat(),
        hidden_prefix_len: head.len() + found.hidden_prefix_len,
        ..found
    };
    Ok((lookup(&values.kind, value)?.into_iter().map(with_head)).collect())
}

impl Names {
    fn offer(&self, end: &'static str) -> impl Iterator<Item = Candidate> {
        (self.visible.iter())
            .map(move |name| Candidate::new(format!("{name}{end}")).description(&self.description))
    }
}

impl Kind {
    pub(super) fn candidates(&self, sh: &Shell, typed: &[u8]) -> Result<Vec<Candidate>> {
        match self {
            Kind::Unknown => Ok(Vec::new()),
            Kind::Words(words) => Ok(words.clone()),
            Kind::Files => action::paths(sh, typed, true),
            Kind::Directories => action::paths(sh, typed, false),
            Kind::Commands => action::commands(sh, typed),
            Kind::Variables => action::variables(sh),
        }
    }
}
