//! Splits a command line into words, and quotes text for it, by the shell's rules.
//! Nothing is ever expanded.

use super::ansi_c;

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
/// unfinished target of one is the last word.
pub(super) fn split(line: &[u8]) -> Split {
    let mut split = Split {
        words: Vec::new(),
        quote: None,
        is_redirection: false,
        expands: false,
    };
    let mut word: Option<Vec<u8>> = None;
    // Whether any part of the word is quoted or escaped.
    let mut is_quoted: bool = false;
    let mut rest: &[u8] = line;
    while let Some(&byte) = rest.split_off_first() {
        if (split.quote, byte) == (None, b'$')
            && let Some((text, after)) = ansi_c::decode(rest)
        {
            word.get_or_insert_default().extend(text);
            (rest, is_quoted) = (after, true);
            continue;
        }
        let literal: Option<u8> = match (split.quote, byte) {
            (Some(open), _) if byte == open => split.quote.take().and(None),
            (None, b'\'' | b'"') => split.quote.replace(byte),
            // A backslash and a newline vanish, and do not start a word.
            (None | Some(b'"'), b'\\') if rest.starts_with(b"\n") => {
                rest = &rest[1..];
                continue;
            }
            (None, b'\\') => rest.split_off_first().copied(),
            (Some(b'"'), b'\\') if matches!(rest, [b'$' | b'`' | b'"' | b'\\', ..]) => {
                rest.split_off_first().copied()
            }
            (None, b' ' | b'\t' | b'\n' | b'<' | b'>') => {
                let redirects: bool = matches!(byte, b'<' | b'>');
                // Digits only name a descriptor if none of them is quoted.
                let is_descriptor: bool =
                    redirects && !is_quoted && word.iter().flatten().all(u8::is_ascii_digit);
                if let Some(word) = word.take().filter(|_| !is_descriptor)
                    && !std::mem::take(&mut split.is_redirection)
                {
                    split.words.push(word);
                }
                split.is_redirection |= redirects;
                (split.expands, is_quoted) = (false, false);
                continue;
            }
            (None | Some(b'"'), b'$' | b'`') => {
                split.expands = true;
                Some(byte)
            }
            (None, b'~') if word.is_none() && !rest.starts_with(b"/") => {
                split.expands = true;
                Some(byte)
            }
            _ => Some(byte),
        };
        is_quoted |= matches!(byte, b'\'' | b'"' | b'\\');
        word.get_or_insert_default().extend(literal);
    }
    split.words.push(word.unwrap_or_default());
    split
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
