//! Follows the words of a command through its grammar, by the rules of the parser that
//! will read them, to learn what the next word can be.

use super::definition::{Grammar, Names, Values};

#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    /// That of the innermost subcommand so far.
    pub(super) grammar: &'a Grammar,
    pub(super) open: Open<'a>,
    /// The index of the operand that is next.
    pub(super) operand: usize,
    pub(super) options_have_ended: bool,
    /// Whether an argument has been given that conflicts with subcommands.
    bars_subcommands: bool,
}

/// What has taken the last word, and could take the next one too.
#[derive(Clone, Copy)]
pub(super) enum Open<'a> {
    Nothing,
    /// With the number of values that it has so far.
    Option(&'a Values, usize),
    Operand(&'a Values),
}

/// A value that is in the word of its option, as in `-ofile` or `--out=file`.
pub(super) struct Attached<'a> {
    pub(super) values: &'a Values,
    /// Its offset in the word.
    pub(super) start: usize,
}

impl<'a> Position<'a> {
    pub(super) fn after(grammar: &'a Grammar, words: &[&[u8]], typed: &[u8]) -> Position<'a> {
        let mut position: Position<'a> = Position::at_start(grammar);
        for (index, word) in words.iter().enumerate() {
            position.read(word, words.get(index + 1).unwrap_or(&typed));
        }
        position
    }

    fn at_start(grammar: &'a Grammar) -> Position<'a> {
        Position {
            grammar,
            open: Open::Nothing,
            operand: 0,
            options_have_ended: false,
            bars_subcommands: false,
        }
    }

    fn read(&mut self, word: &[u8], next: &[u8]) {
        if let Some(inner) = self.subcommand(word).filter(|_| self.takes_subcommand()) {
            *self = Position::at_start(inner);
        } else if word == b"--" && self.takes_options() {
            let operand: Option<&Values> = self.grammar.operands.get(self.operand);
            self.operand += usize::from(operand.is_some_and(|values| values.end_at(word)));
            (self.open, self.options_have_ended) = (Open::Nothing, true);
        } else if self.is_option(word) {
            self.read_options(word);
        } else if let Open::Option(values, count) = self.open {
            self.open = match count + 1 < values.most && !values.end_at(word) {
                true => Open::Option(values, count + 1),
                false => Open::Nothing,
            };
        } else {
            self.read_operand(word, next);
        }
    }

    fn read_operand(&mut self, word: &[u8], next: &[u8]) {
        self.operand = self.operand_index();
        if self.leaves_a_word_for_the_last_operand() {
            let values: &Values = &self.grammar.operands[self.operand];
            let is_last_word: bool = self.subcommand(next).is_some()
                || (starts_like_option(next) && !values.take_despite_its_dash(next));
            self.operand += usize::from(is_last_word);
        }
        let Some(values) = self.grammar.operands.get(self.operand) else {
            // This is a mistake, or else all that follows is for an unknown subcommand.
            self.options_have_ended |= self.grammar.allow_external_subcommands;
            return;
        };
        self.bars_subcommands = self.grammar.args_conflicts_with_subcommands;
        self.options_have_ended |= values.trailing_var_arg;
        self.open = Open::Operand(values);
        if values.most <= 1 || values.end_at(word) {
            (self.open, self.operand) = (Open::Nothing, self.operand + 1);
        }
    }

    /// Reads a long option or a group of short ones.
    pub(super) fn read_options(&mut self, word: &[u8]) -> Option<Attached<'a>> {
        self.open = Open::Nothing;
        if word.starts_with(b"--") {
            let name: &[u8] = long_name(word);
            let values: &Values = self.read_option(name)?;
            if name.len() < word.len() {
                let start: usize = name.len() + 1;
                return Some(Attached { values, start });
            }
            if !values.require_equals {
                self.open = Open::Option(values, 0);
            }
            return None;
        }
        for (end, name) in short_names(word) {
            let Some(values) = self.read_option(name.as_bytes()) else {
                continue;
            };
            let start: usize = match word[end..] {
                [b'=', ..] if self.grammar.is_clap => end + 1,
                _ if values.require_equals => continue,
                [] => {
                    self.open = Open::Option(values, 0);
                    continue;
                }
                _ => end,
            };
            return Some(Attached { values, start });
        }
        None
    }

    /// Returns the values of the option, if it takes any.
    fn read_option(&mut self, name: &[u8]) -> Option<&'a Values> {
        match self.find_option(name)? {
            Named::Option(values) => {
                self.bars_subcommands = self.grammar.args_conflicts_with_subcommands;
                values
            }
            Named::Subcommand(inner) => {
                *self = Position::at_start(inner);
                None
            }
        }
    }

    fn find_option(&self, name: &[u8]) -> Option<Named<'a>> {
        let Grammar {
            options,
            subcommands,
            ..
        } = self.grammar;
        let options = (options.iter()).map(|it| (&it.names, Named::Option(it.values.as_ref())));
        let subcommands = (subcommands.iter()).map(|(names, it)| (names, Named::Subcommand(it)));
        let may_abbreviate: bool = name.starts_with(b"--") && !self.operand_takes_any_word();
        self.find(options.chain(subcommands), name, may_abbreviate)
    }

    fn subcommand(&self, word: &[u8]) -> Option<&'a Grammar> {
        if self.bars_subcommands || word.is_empty() || word.starts_with(b"-") {
            return None;
        }
        let subcommands = self.grammar.subcommands.iter();
        let may_abbreviate: bool =
            self.operand >= self.grammar.operands.len() && !self.grammar.allow_external_subcommands;
        self.find(
            subcommands.map(|(names, it)| (names, it)),
            word,
            may_abbreviate,
        )
    }

    /// Finds `word` among the `known` names. Clap does not tell whether a command accepts
    /// abbreviations, so `may_abbreviate` is set where the word could be nothing else.
    fn find<T>(
        &self,
        known: impl Iterator<Item = (&'a Names, T)> + Clone,
        word: &[u8],
        may_abbreviate: bool,
    ) -> Option<T> {
        let matching = |fits: fn(&[u8], &[u8]) -> bool| {
            (known.clone())
                .filter(move |(names, _)| names.all.iter().any(|it| fits(it.as_bytes(), word)))
                .map(|(_, found)| found)
        };
        matching(<[u8]>::eq).next().or_else(|| {
            let mut longer = matching(<[u8]>::starts_with);
            (longer.next())
                .filter(|_| self.grammar.is_clap && may_abbreviate && longer.next().is_none())
        })
    }

    pub(super) fn takes_subcommand(&self) -> bool {
        let is_free: bool =
            matches!(self.open, Open::Nothing) || self.grammar.subcommand_precedence_over_arg;
        is_free && !self.bars_subcommands && !self.options_have_ended
    }

    pub(super) fn takes_options(&self) -> bool {
        !self.options_have_ended && !self.open_values().is_some_and(|it| it.allow_hyphen_values)
    }

    /// Whether the parser takes `word` for options, and not for a value or an operand.
    pub(super) fn is_option(&self, word: &[u8]) -> bool {
        let operand: Option<&Values> = self.grammar.operands.get(self.operand);
        let mut takers = self.open_values().into_iter().chain(operand);
        let is_number: bool =
            is_negative_number(word) && takers.any(|it| it.allow_negative_numbers);
        let is_known = || match word.starts_with(b"--") {
            true => self.find_option(long_name(word)).is_some(),
            false => short_names(word).all(|(_, name)| {
                matches!(self.find_option(name.as_bytes()), Some(Named::Option(_)))
            }),
        };
        starts_like_option(word)
            && self.takes_options()
            && !is_number
            && (!self.operand_takes_any_word() || is_known())
    }

    fn open_values(&self) -> Option<&'a Values> {
        match self.open {
            Open::Nothing => None,
            Open::Option(values, _) | Open::Operand(values) => Some(values),
        }
    }

    fn operand_takes_any_word(&self) -> bool {
        let operand: Option<&Values> = self.grammar.operands.get(self.operand);
        operand.is_some_and(|values| values.allow_hyphen_values && !values.last)
    }

    /// After `--`, some commands go straight to their last operand.
    pub(super) fn operand_index(&self) -> usize {
        let Grammar {
            operands,
            allow_missing_positional,
            ..
        } = self.grammar;
        let skips: bool = *allow_missing_positional || operands.iter().any(|values| values.last);
        match skips && self.options_have_ended && !self.leaves_a_word_for_the_last_operand() {
            true => operands.len().saturating_sub(1),
            false => self.operand,
        }
    }

    /// Whether the next operand takes a word only if another follows, as in `cp FILE... DIR`.
    pub(super) fn leaves_a_word_for_the_last_operand(&self) -> bool {
        let Some([next, last]) = self.grammar.operands.get(self.operand..) else {
            return false;
        };
        let is_optional: bool = self.grammar.allow_missing_positional && !self.options_have_ended;
        next.value_terminator.is_none() && (is_optional || (next.most > 1 && !last.last))
    }
}

/// What a name with dashes stands for.
#[derive(Clone, Copy)]
enum Named<'a> {
    Option(Option<&'a Values>),
    Subcommand(&'a Grammar),
}

impl Values {
    fn end_at(&self, word: &[u8]) -> bool {
        self.value_terminator.as_ref().map(String::as_bytes) == Some(word)
    }

    fn take_despite_its_dash(&self, word: &[u8]) -> bool {
        self.allow_hyphen_values || (self.allow_negative_numbers && is_negative_number(word))
    }
}

fn starts_like_option(word: &[u8]) -> bool {
    matches!(word, [b'-', _, ..]) && word != b"--"
}

fn long_name(word: &[u8]) -> &[u8] {
    word.split(|&byte| byte == b'=').next().unwrap_or(word)
}

/// The options of `-abc` as `-a`, `-b` and `-c`, each with the offset at which it ends.
fn short_names(word: &[u8]) -> impl Iterator<Item = (usize, String)> {
    let text: &str = word.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let letters = text.char_indices().skip(1);
    letters.map(|(at, letter)| (at + letter.len_utf8(), format!("-{letter}")))
}

/// Clap's numbers start with a digit, and have no sign in their exponent.
fn is_negative_number(word: &[u8]) -> bool {
    matches!(word, [b'-', b'0'..=b'9', rest @ ..] if !rest.contains(&b'-') && !rest.contains(&b'+'))
        && str::from_utf8(word).is_ok_and(|text| text.parse::<f64>().is_ok())
}
