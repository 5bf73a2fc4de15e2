//! Turns candidates into `COMPREPLY`, so that readline inserts them correctly quoted,
//! and lists them with their descriptions.

use super::candidate::{Candidate, Matching};
use super::words::{self, Split};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::collections::HashSet;

/// `COMP_TYPE` when the candidates are only listed.
const LISTING: u8 = b'?';
/// `COMP_TYPE` when the candidates' common prefix is inserted, and they may be listed
/// at the same time.
const INSERTING_AND_LISTING: [u8; 2] = *b"!@";
/// `COMP_TYPE` when whole candidates are inserted, in turn or all at once.
const INSERTING_WHOLE: [u8; 2] = *b"%*";

/// The candidates of all rules that hold.
#[derive(Default)]
pub(super) struct Candidates {
    /// The candidates of actions with `keep_order`. They are listed first.
    pub(super) ordered: Vec<Candidate>,
    pub(super) to_sort: Vec<Candidate>,
}

/// The word at the cursor. Readline replaces only what follows a `=`, a `:` or an
/// open quote.
struct Word<'a> {
    /// The start of the word that stays as it was typed, without its quotes.
    kept: Vec<u8>,
    /// The end of `kept` that readline replaces all the same, as it was typed.
    retyped: Vec<u8>,
    /// The quote that is open after `kept`.
    quote: Option<u8>,
    /// The end of the word that readline replaces, as it was typed.
    replaced: &'a [u8],
}

impl Word<'_> {
    /// The quoted text that readline must put in place of `replaced`, for the whole
    /// word to be `text`. A `~/` that the user has typed stays unquoted, so that it
    /// still expands.
    fn replacement_for(&self, text: &[u8]) -> Vec<u8> {
        let rest: &[u8] = text.get(self.kept.len()..).unwrap_or_default();
        match rest.strip_prefix(b"~/") {
            Some(path) if self.quote.is_none() && self.replaced.starts_with(b"~/") => {
                [b"~/", &words::escape(path, None)[..]].concat()
            }
            _ => [&self.retyped, &words::escape(rest, self.quote)[..]].concat(),
        }
    }

    /// Keeps `head` as it was typed, since quoting it anew would change `$HOME/a,`.
    /// `before` is the line up to `replaced`.
    fn keep(&mut self, head: &[u8], before: &[u8]) {
        if head.len() <= self.kept.len() {
            return;
        }
        for len in 1..=self.replaced.len() {
            let Split { words, quote, .. } =
                words::split(&[before, &self.replaced[..len]].concat());
            if words.last().is_some_and(|last| last == head) {
                // If the head ends inside other quotes, those are closed.
                let switch = [quote, self.quote].into_iter().flatten();
                self.retyped = self.replaced[..len].to_vec();
                self.retyped.extend(switch.filter(|_| quote != self.quote));
                self.kept = head.to_vec();
                return;
            }
        }
    }
}

/// Sets `COMPREPLY` and the options of `compopt`. `line` is the command up to the
/// cursor, and `replaced` is the end of it that readline will replace. `typed` is the
/// last word of `line`, without quotes.
pub(super) fn reply(
    sh: &Shell,
    offered: Candidates,
    line: &[u8],
    replaced: &[u8],
    typed: &[u8],
) -> Result<()> {
    let before: &[u8] = line.strip_suffix(replaced).unwrap_or(line);
    let Split {
        mut words, quote, ..
    } = words::split(before);
    let mut word = Word {
        kept: words.pop().unwrap_or_default(),
        retyped: Vec::new(),
        quote,
        replaced,
    };

    let Candidates {
        ordered: mut candidates,
        mut to_sort,
    } = offered;
    let mut keeps_order: bool = !candidates.is_empty();
    to_sort.sort_by(|a, b| a.text.cmp(&b.text));
    candidates.extend(to_sort);
    let mut seen: HashSet<Vec<u8>> = HashSet::new();
    candidates
        .retain(|found| found.text.starts_with(&word.kept) && seen.insert(found.text.clone()));
    let head_len: Option<usize> = candidates.iter().map(|it| it.hidden_prefix_len).min();
    word.keep(&typed[..head_len.unwrap_or(0)], before);

    let kind: u8 = sh.var("COMP_TYPE").get()?.unwrap_or(b'\t');
    let mut replies: Vec<Vec<u8>> = candidates
        .iter()
        .map(|found| match kind {
            LISTING => found.text[found.hidden_prefix_len..].to_vec(),
            _ => word.replacement_for(&found.text),
        })
        .collect();
    let is_ambiguous: bool = candidates.len() > 1;
    if kind == LISTING || (is_ambiguous && INSERTING_AND_LISTING.contains(&kind)) {
        let columns: usize = sh.var("COLUMNS").get().ok().flatten().unwrap_or(80);
        describe(&mut replies, &candidates, columns);
    }

    let extra: Option<Vec<u8>> = match (kind, &mut replies[..]) {
        // After a completion that has failed, readline would insert a single reply
        // instead of listing it. If the reply is not fit to be inserted, an empty
        // second one prevents that.
        (LISTING, [only]) => (*only != word.replacement_for(&candidates[0].text)).then(Vec::new),
        (LISTING, _) | (_, []) => None,
        (_, [only]) => {
            // Readline closes the open quote, except after a text that ends in the
            // quote character. Then it has to be closed here.
            only.extend(quote.filter(|quote| only.last() == Some(quote)));
            None
        }
        _ if INSERTING_WHOLE.contains(&kind) => None,
        _ => limit_insertion(Matching::current(sh), &word, typed, &candidates, &replies),
    };
    keeps_order |= extra.is_some();
    replies.extend(extra);

    // Readline knows no `$'\''`, and would take a quote for open after one.
    if quote.is_none() {
        sh.suppress_closing_quote();
    }
    if keeps_order {
        sh.configure("compopt", &[b"-o", b"nosort"])?;
    }
    if candidates.iter().any(|found| found.omits_space) {
        sh.configure("compopt", &[b"-o", b"nospace"])?;
    }
    sh.var("COMPREPLY").set(replies)
}

/// Readline replaces the word with the common prefix of the replies. That prefix could
/// end in the middle of an escape, or lose text that was typed. In those cases this
/// returns one more reply, which shortens the common prefix to a safe one.
fn limit_insertion(
    matching: Matching,
    word: &Word<'_>,
    typed: &[u8],
    candidates: &[Candidate],
    replies: &[Vec<u8>],
) -> Option<Vec<u8>> {
    let compare: Matching = matching.between_candidates();
    let common: &[u8] = candidates
        .iter()
        .fold(&candidates[0].text, |common, found| {
            compare.common_prefix(common, &found.text)
        });
    let wanted: Vec<u8> = match matching.is_prefix(typed, common) {
        true => word.replacement_for(common),
        false => Vec::new(),
    };
    let inserted: &[u8] = replies.iter().fold(&replies[0], |common, reply| {
        compare.common_prefix(common, reply)
    });
    (inserted.len() > wanted.len()).then_some(wanted)
}

/// Appends each candidate's description to its line, aligned and cut to the terminal's
/// width.
fn describe(lines: &mut [Vec<u8>], candidates: &[Candidate], columns: usize) {
    if candidates.iter().all(|found| found.description.is_empty()) {
        return;
    }
    let width =
        |line: &[u8]| -> usize { String::from_utf8_lossy(line).chars().map(columns_of).sum() };
    let widest: usize = lines.iter().map(|line| width(line)).max().unwrap_or(0);
    for (line, found) in lines.iter_mut().zip(candidates) {
        if found.description.is_empty() {
            continue;
        }
        let mut used: usize = width(line);
        let gap: String = " ".repeat(widest.min(columns / 2).saturating_sub(used));
        let fits = |&c: &char| {
            used += columns_of(c);
            used + 2 < columns
        };
        let addition: String = format!("{gap}  -- {}", found.description)
            .chars()
            .take_while(fits)
            .collect();
        line.extend(addition.bytes());
        // The line is padded to half the screen, so that readline lists one candidate
        // in each row.
        let padding: usize = (columns / 2).saturating_sub(width(line));
        line.extend(std::iter::repeat_n(b' ', padding));
    }
}

/// Estimates how many columns a character takes: two for the scripts of East Asia and
/// for emoji, and otherwise one.
fn columns_of(character: char) -> usize {
    1 + usize::from(
        matches!(character, '\u{2e80}'..='\u{d7a3}' | '\u{ff00}'..='\u{ff60}' | '\u{1f300}'..),
    )
}
