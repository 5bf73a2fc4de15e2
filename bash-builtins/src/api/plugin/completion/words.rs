//! Splits a command line into words, and quotes text for it, by the shell's rules.
//! Nothing is ever expanded.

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
    let mut bytes = line.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        let literal: Option<u8> = match (split.quote, byte) {
            (Some(open), _) if byte == open => split.quote.take().and(None),
            (None, b'\'' | b'"') => split.quote.replace(byte),
            (None, b'\\') => bytes.next().filter(|&next| next != b'\n'),
            (Some(b'"'), b'\\') => bytes
                .next_if(|next| b"$`\"\\".contains(next))
                .or(Some(byte)),
            (None, b' ' | b'\t' | b'\n' | b'<' | b'>') => {
                let redirects: bool = matches!(byte, b'<' | b'>');
                let is_descriptor =
                    |word: &Vec<u8>| redirects && word.iter().all(u8::is_ascii_digit);
                if let Some(word) = word.take().filter(|word| !is_descriptor(word))
                    && !std::mem::take(&mut split.is_redirection)
                {
                    split.words.push(word);
                }
                split.is_redirection |= redirects;
                split.expands = false;
                continue;
            }
            (None | Some(b'"'), b'$' | b'`') => {
                split.expands = true;
                Some(byte)
            }
            (None, b'~') if word.is_none() && bytes.peek() != Some(&b'/') => {
                split.expands = true;
                Some(byte)
            }
            _ => Some(byte),
        };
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
