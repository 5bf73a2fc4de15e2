//! Brace expansion. It is the one expansion whose words are known from the text alone.

use super::parts;

/// Tab must answer even after `{1..1000000000}`. No command counts its words this far.
const MOST_WORDS: usize = 1000;

/// The words that `word` stands for, still with their quotes.
pub(super) fn expand(word: &[u8]) -> Vec<Vec<u8>> {
    let mut done: Vec<Vec<u8>> = Vec::new();
    let mut waiting: Vec<Vec<u8>> = vec![word.to_vec()];
    while let Some(word) = waiting.pop().filter(|_| done.len() < MOST_WORDS) {
        let mut openings = parts::of(&word).filter(|&(_, part)| part == b"{");
        match openings.find_map(|(at, _)| expand_at(&word, at)) {
            Some(words) => waiting.extend(words.into_iter().rev()),
            None => done.push(word.clone()),
        }
    }
    done
}

/// Expands the brace at `opening`, if it starts a list or a sequence.
fn expand_at(word: &[u8], opening: usize) -> Option<Vec<Vec<u8>>> {
    let (before, rest): (&[u8], &[u8]) = (&word[..opening], &word[opening + 1..]);
    let mut choices: Vec<Vec<u8>> = Vec::new();
    let (mut start, mut depth): (usize, usize) = (0, 0);
    for (at, part) in parts::of(rest) {
        match (part, depth) {
            (b"{", _) => depth += 1,
            (b"}", 1..) => depth -= 1,
            (b"," | b"}", 0) => {
                choices.push(rest[start..at].to_vec());
                start = at + 1;
                if part == b"}" {
                    if let [only] = &choices[..] {
                        choices = sequence(str::from_utf8(only).ok()?)?;
                    }
                    let whole = |choice: Vec<u8>| [before, &choice, &rest[start..]].concat();
                    return Some(choices.into_iter().map(whole).collect());
                }
            }
            _ => {}
        }
    }
    None
}

/// The words of `1..5`, `01..10..3` or `a..e`.
fn sequence(text: &str) -> Option<Vec<Vec<u8>>> {
    let (first, last, step): (&str, &str, i64) = match Vec::from_iter(text.split(".."))[..] {
        [first, last] => (first, last, 1),
        [first, last, step] => (first, last, step.parse().ok()?),
        _ => return None,
    };
    let values = |first: i64, last: i64| {
        let step: i64 = step.saturating_abs().max(1) * if first <= last { 1 } else { -1 };
        std::iter::successors(Some(first), move |value| value.checked_add(step))
            .take_while(move |value| (first.min(last)..=first.max(last)).contains(value))
            .take(MOST_WORDS)
    };
    if let (&[first], &[last]) = (first.as_bytes(), last.as_bytes())
        && first.is_ascii_alphabetic()
        && last.is_ascii_alphabetic()
    {
        // The backslash keeps a character between `Z` and `a` from being a quote.
        let letters = values(first.into(), last.into()).map(|code| vec![b'\\', code as u8]);
        return Some(letters.collect());
    }
    let is_padded = |end: &str| matches!(end.as_bytes(), [b'0', _, ..] | [b'-', b'0', _, ..]);
    let width: usize = match is_padded(first) || is_padded(last) {
        true => first.len().max(last.len()),
        false => 0,
    };
    let numbers = values(first.parse().ok()?, last.parse().ok()?);
    Some(numbers.map(|it| format!("{it:0width$}").into()).collect())
}
