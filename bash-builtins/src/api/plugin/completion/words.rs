//! Splits a command line into words, and quotes text for it, by the shell's rules.
//! Nothing is ever run, and only braces are expanded.

mod braces;
mod parts;

use super::ansi_c;
use crate::unsafe_core::variables::lookup::is_identifier;

/// The operators of redirections. One that starts with another comes before it.
const REDIRECTIONS: [&[u8]; 12] = [
    b"<<<", b"<<-", b"&>>", b"<<", b"<>", b"<&", b">>", b">|", b">&", b"&>", b"<", b">",
];

/// A line up to some point, split into words without their quotes.
pub(super) struct Split {
    /// The words. The last one is the word that is being typed, and may be empty.
    pub(super) words: Vec<Vec<u8>>,
    /// The quote that is open at the end.
    pub(super) quote: Option<u8>,
    /// Whether the last word is the target of a redirection.
    pub(super) is_redirection: bool,
    /// Whether the shell would expand the last word, by `$`, a backquote or `~`.
    pub(super) expands: bool,
}

/// Splits `line` into words and removes their quotes. Redirections are left out, but an
/// unfinished target of one is the last word. A substitution stays as it is written, and
/// so do braces in the last word.
pub(super) fn split(line: &[u8]) -> Split {
    let mut words: Vec<Vec<u8>> = Vec::new();
    let mut is_redirection: bool = false;
    // The word that is being read, with its quotes.
    let mut word: Vec<u8> = Vec::new();
    let mut rest: &[u8] = line;
    while !rest.is_empty() {
        let part: &[u8] = &rest[..parts::first_len(rest)];
        let operator: Option<&[u8]> = (REDIRECTIONS.into_iter())
            .find(|operator| part.len() == 1 && rest.starts_with(operator));
        rest = &rest[operator.unwrap_or(part).len()..];
        if operator.is_none() && !matches!(part, b" " | b"\t" | b"\n") {
            // A backslash and a newline vanish, and do not start a word.
            if part != b"\\\n" {
                word.extend(part);
            }
            continue;
        }
        let is_descriptor: bool =
            operator.is_some_and(|operator| operator[0] != b'&') && names_descriptor(&word);
        if !word.is_empty() && !std::mem::take(&mut is_redirection) && !is_descriptor {
            let expanded = braces::expand(&word)
                .into_iter()
                .filter(|it| !it.is_empty());
            words.extend(expanded.map(|word| unquote(&word).text));
        }
        is_redirection |= operator.is_some();
        word.clear();
    }
    let Unquoted {
        text,
        quote,
        expands,
    } = unquote(&word);
    words.push(text);
    Split {
        words,
        quote,
        is_redirection,
        expands,
    }
}

/// Whether a word that stands right before a redirection belongs to it, as in `2>` and
/// `{fd}>`.
fn names_descriptor(word: &[u8]) -> bool {
    match word {
        [b'{', name @ .., b'}'] => is_identifier(name),
        _ => word.iter().all(u8::is_ascii_digit),
    }
}

/// One word without its quotes. The other fields are those of [`Split`].
#[derive(Default)]
struct Unquoted {
    text: Vec<u8>,
    quote: Option<u8>,
    expands: bool,
}

fn unquote(word: &[u8]) -> Unquoted {
    let mut found = Unquoted {
        expands: word.starts_with(b"~") && !word.starts_with(b"~/"),
        ..Unquoted::default()
    };
    let mut rest: &[u8] = word;
    while let Some(&byte) = rest.first() {
        if (found.quote, byte) == (None, b'$')
            && let Some((text, after)) = ansi_c::decode(&rest[1..])
        {
            found.text.extend(text);
            rest = after;
            continue;
        }
        // How many bytes to drop, and how many of those after them to keep.
        let (dropped, kept): (usize, usize) = match (found.quote, rest) {
            (Some(open), _) if byte == open => {
                found.quote = None;
                (1, 0)
            }
            (Some(b'\''), _) => (0, 1),
            (None, [b'\'' | b'"', ..]) => {
                found.quote = Some(byte);
                (1, 0)
            }
            (None, [b'$', b'"', ..] | [b'\\']) => (1, 0),
            (_, [b'\\', b'\n', ..]) => (2, 0),
            (None, [b'\\', _, ..]) | (_, [b'\\', b'$' | b'`' | b'"' | b'\\', ..]) => (1, 1),
            (Some(_), [b'$', b'\'', ..]) => (0, 1),
            (_, [b'$' | b'`', ..]) | (None, [b'<' | b'>' | b'(', ..]) => {
                found.expands = true;
                (0, parts::first_len(rest))
            }
            _ => (0, 1),
        };
        found.text.extend(&rest[dropped..][..kept]);
        rest = &rest[dropped + kept..];
    }
    found
}

/// Quotes `text` so that it can be appended to a word in which `quote` is open. The
/// same quote is open afterwards.
pub(super) fn escape(text: &[u8], quote: Option<u8>) -> Vec<u8> {
    let mut escaped: Vec<u8> = Vec::new();
    for &byte in text {
        let unquoted: Vec<u8> = match byte {
            0..=0x1f | 0x7f => format!("$'\\{byte:03o}'").into(),
            0x80.. => vec![byte],
            _ if byte.is_ascii_alphanumeric() || b"_-+./,:=@%".contains(&byte) => vec![byte],
            _ => vec![b'\\', byte],
        };
        match (quote, byte) {
            (None, _) => escaped.extend(unquoted),
            (Some(b'"'), b'$' | b'`' | b'"' | b'\\') => escaped.extend(unquoted),
            // A backslash cannot escape these inside the quote, so the quote is closed
            // before them and opened again after.
            (Some(quote @ b'"'), b'!')
            | (Some(quote @ b'\''), b'\'')
            | (Some(quote), 0..=0x1f | 0x7f) => {
                escaped.extend([&[quote], &unquoted[..], &[quote]].concat());
            }
            (Some(_), _) => escaped.push(byte),
        }
    }
    escaped
}

#[cfg(test)]
mod tests;
