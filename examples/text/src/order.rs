//! The order of `LC_ALL=C sort`.

use std::cmp::Reverse;

pub fn sort(elements: &mut Vec<Vec<u8>>, is_numeric: bool, is_unique: bool) {
    match (is_numeric, is_unique) {
        (false, false) => elements.sort_unstable(),
        (false, true) => {
            elements.sort_unstable();
            elements.dedup();
        }
        (true, false) => elements.sort_unstable_by(|a, b| (number(a), a).cmp(&(number(b), b))),
        // This sort is stable, so the first of equal numbers is the one that stays.
        (true, true) => {
            elements.sort_by(|a, b| number(a).cmp(&number(b)));
            elements.dedup_by(|a, b| number(a) == number(b));
        }
    }
}

/// Digits are compared as they are, so that a number of any length is exact.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Number<'a> {
    Negative(Reverse<Magnitude<'a>>),
    NotNegative(Magnitude<'a>),
}

/// The fields are compared in this order. The default is 0.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Magnitude<'a> {
    whole_length: usize,
    /// Without leading zeros.
    whole: &'a [u8],
    /// Without trailing zeros.
    fraction: &'a [u8],
}

/// The number that `text` starts with, or 0.
fn number(text: &[u8]) -> Number<'_> {
    let (_, text) = split_run(text, |byte| b" \t".contains(byte));
    let unsigned: Option<&[u8]> = text.strip_prefix(b"-");
    let (_, text) = split_run(unsigned.unwrap_or(text), |&byte| byte == b'0');
    let (whole, rest) = split_run(text, u8::is_ascii_digit);
    let (mut fraction, _) = split_run(rest.strip_prefix(b".").unwrap_or(b""), u8::is_ascii_digit);
    while let [shorter @ .., b'0'] = fraction {
        fraction = shorter;
    }
    let magnitude = Magnitude {
        whole_length: whole.len(),
        whole,
        fraction,
    };
    match unsigned.is_some() && magnitude != Magnitude::default() {
        true => Number::Negative(Reverse(magnitude)),
        false => Number::NotNegative(magnitude),
    }
}

fn split_run(text: &[u8], belongs: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| belongs(byte)).count())
}
