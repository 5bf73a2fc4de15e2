//! Answers a command line that names no subcommand.

use super::command_line::misuse;
use super::signature::Prepared;
use crate::error::Error;
use crate::v0_4_1::args::reject_option;

/// `word` stands where one of `prepared`'s subcommands should.
#[cold]
pub(super) fn reject(prepared: &Prepared, word: Option<&[u8]>) -> Error {
    match word {
        None => misuse(&[b"subcommand required"]),
        Some(b"--help") => reject_option(bash_sys::GETOPT_HELP),
        Some(b"help") => misuse(&[b"help: no such subcommand; try `--help`"]),
        Some(word @ [b'-', _, ..]) => misuse(&[word, b": options come after the subcommand"]),
        Some(word) => {
            let known = prepared.subcommands.iter().map(|known| known.word);
            let nearest: String = nearest(word, known)
                .map(|name| format!("; the nearest is `{name}`"))
                .unwrap_or_default();
            misuse(&[word, b": no such subcommand", nearest.as_bytes()])
        }
    }
}

/// A name that starts with the word is nearer than any other, however long it is.
fn nearest<'a>(word: &[u8], names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word: Vec<u8> = word.to_ascii_lowercase();
    names.min_by_key(|name| {
        let name: Vec<u8> = name.as_bytes().to_ascii_lowercase();
        (!name.starts_with(&word), edit_distance(&word, &name))
    })
}

/// How many bytes must be added, removed, changed or swapped with their neighbour.
fn edit_distance(word: &[u8], name: &[u8]) -> usize {
    // A row has the distance from one prefix of `word` to each prefix of `name`.
    let (mut before_last, mut last): (Vec<usize>, Vec<usize>) =
        (Vec::new(), (0..=name.len()).collect());
    for (i, &typed) in word.iter().enumerate() {
        let mut row: Vec<usize> = vec![i + 1];
        for (j, &wanted) in name.iter().enumerate() {
            let changed: usize = last[j] + usize::from(typed != wanted);
            let mut least: usize = changed.min(last[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && typed == name[j - 1] && word[i - 1] == wanted {
                least = least.min(before_last[j - 1] + 1);
            }
            row.push(least);
        }
        (before_last, last) = (last, row);
    }
    last[name.len()]
}
