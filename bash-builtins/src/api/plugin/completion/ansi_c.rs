//! Reads bash's ANSI-C quoting, `$'...'`, in which completion inserts control characters.

/// Decodes the quoted text at the start of `text`, which is what follows a `$`. Returns
/// its value, and the rest after the closing quote.
///
/// Returns `None` if there is no opening or no closing quote, and for the escapes that
/// are left to bash: `\u`, `\U`, `\c`, `\x{`, and numbers that are 0 or above 255.
pub(super) fn decode(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut rest: &[u8] = text.strip_prefix(b"'")?;
    let mut value: Vec<u8> = Vec::new();
    loop {
        match *rest.split_off_first()? {
            b'\'' => return Some((value, rest)),
            b'\\' => value.push(take_escape(&mut rest)?),
            byte => value.push(byte),
        }
    }
}

/// Removes what follows a backslash from the start of `text`, and returns its value. An
/// unknown escape is not removed, and the backslash stands for itself.
fn take_escape(text: &mut &[u8]) -> Option<u8> {
    const LETTERS: &[u8; 13] = b"abeEfnrtv\\'\"?";
    const VALUES: &[u8; 13] = b"\x07\x08\x1b\x1b\x0c\n\r\t\x0b\\'\"?";
    match *text {
        [] | [b'u' | b'U' | b'c', ..] | [b'x', b'{', ..] => None,
        [b'0'..=b'7', ..] => take_number(text, 8, 3),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            *text = &text[1..];
            take_number(text, 16, 2)
        }
        [letter, rest @ ..] => match LETTERS.iter().position(|known| known == letter) {
            Some(position) => {
                *text = rest;
                Some(VALUES[position])
            }
            None => Some(b'\\'),
        },
    }
}

fn take_number(text: &mut &[u8], radix: u32, most_digits: usize) -> Option<u8> {
    let digits = text.iter().take(most_digits);
    let mut number: u32 = 0;
    for digit in digits.map_while(|&digit| char::from(digit).to_digit(radix)) {
        number = number * radix + digit;
        *text = &text[1..];
    }
    u8::try_from(number).ok().filter(|&byte| byte != 0)
}
