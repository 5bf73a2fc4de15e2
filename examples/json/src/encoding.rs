//! From bytes to text, by the byte-order mark. Nothing is guessed.

use crate::position::Position;

const REMEDY: &str = "convert it to UTF-8";

pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    match bytes[..] {
        [0xEF, 0xBB, 0xBF, ..] => {
            bytes.drain(..3);
            from_utf8(bytes)
        }
        // JSON starts with an ASCII character, so zeros give a wide encoding away.
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=0xFF, 0, 0, 0, ..]
        | [0, 0, 0, 1..=0xFF, ..] => Err(format!("UTF-32 is not supported; {REMEDY}")),
        [0xFF, 0xFE, ..] => from_utf16(&bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => from_utf16(&bytes[2..], u16::from_be_bytes),
        [1..=0xFF, 0, ..] | [0, 1..=0xFF, ..] => Err(format!(
            "it looks like UTF-16, but has no byte-order mark; {REMEDY}"
        )),
        _ => from_utf8(bytes),
    }
}

fn from_utf8(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let position: Position = Position::after(valid);
        format!("{position}: byte 0x{:02X} is not UTF-8; {REMEDY}", rest[0])
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let invalid = |valid: &str, reason: &str| {
        let position: Position = Position::after(valid.as_bytes());
        Err(format!("{position}: invalid UTF-16: {reason}"))
    };
    let mut text: String = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return invalid(&text, "half of a surrogate pair"),
        }
    }
    if !odd_byte.is_empty() {
        return invalid(&text, "it ends within a character");
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn a_refusal_says_what_is_wrong_and_where() {
        for (bytes, start) in [
            (&b"\xFF\xFE\0\0[\0\0\0"[..], "UTF-32"),
            (b"\0\0\xFE\xFF\0\0\0[", "UTF-32"),
            (b"[\0\0\0", "UTF-32"),
            (b"\0\0\0[", "UTF-32"),
            (b"[\0]\0", "it looks like UTF-16"),
            (b"\0[\0]", "it looks like UTF-16"),
            (b"\xEF\xBB\xBF\xC3\xA9\xC3", "line 1, column 2: byte 0xC3"),
            (
                b"\xFF\xFE\n\0\0\xD8",
                "line 2, column 1: invalid UTF-16: half",
            ),
            (
                b"\xFE\xFF\0[\0",
                "line 1, column 2: invalid UTF-16: it ends",
            ),
        ] {
            let message = decode(bytes.into()).unwrap_err();
            assert!(message.starts_with(start), "{bytes:?}: {message}");
        }
    }
}
