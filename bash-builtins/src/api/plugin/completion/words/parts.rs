//! Finds the parts of a word that the shell's parser takes as a whole, so that a space,
//! a comma or a brace inside one has no meaning for the word.

/// Stands for the end of `$'...'`, in which a backslash can escape the quote.
const ANSI_C: u8 = 0;

/// The length of the first part of `text`: a quoted text, an escape, a substitution, a
/// pattern such as `@(a|b)`, or else one byte. A part that is not closed takes the rest.
pub(super) fn first_len(text: &[u8]) -> usize {
    // What ends each of the parts that are open, with the innermost last.
    let mut ends: Vec<u8> = Vec::new();
    let mut at: usize = 0;
    while at < text.len() {
        let (len, opened): (usize, Option<u8>) = match (ends.last(), &text[at..]) {
            (Some(&end), &[byte, ..]) if byte == end || (end, byte) == (ANSI_C, b'\'') => {
                ends.pop();
                (1, None)
            }
            (Some(b'\''), _) => (1, None),
            (_, [b'\\', _, ..]) => (2, None),
            (Some(&(ANSI_C | b'`')), _) => (1, None),
            (_, [b'$', b'$', ..]) => (2, None),
            (_, [b'$', b'(', ..]) => (2, Some(b')')),
            (_, [b'$', b'{', ..]) => (2, Some(b'}')),
            (_, [b'$', b'[', ..]) => (2, Some(b']')),
            (_, [b'`', ..]) => (1, Some(b'`')),
            (Some(b'"'), _) => (1, None),
            (_, [b'$', b'\'', ..]) => (2, Some(ANSI_C)),
            (_, &[quote @ (b'\'' | b'"'), ..]) => (1, Some(quote)),
            (None, [b'<' | b'>', b'(', ..]) => (2, Some(b')')),
            (None | Some(b')'), [b'(', ..]) => (1, Some(b')')),
            (Some(b']'), [b'[', ..]) => (1, Some(b']')),
            _ => (1, None),
        };
        at += len;
        ends.extend(opened);
        if ends.is_empty() {
            break;
        }
    }
    at
}

/// Each part of `text`, with its offset.
pub(super) fn of(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut at: usize = 0;
    std::iter::from_fn(move || {
        let start: usize = at;
        at += first_len(&text[start..]);
        (at > start).then(|| (start, &text[start..at]))
    })
}
