//! Converts the notations for keys, ours (`C-x <tab>`) and readline's (`\C-x\t`), to
//! the bytes that a terminal sends.

const ESCAPE: u8 = 0x1b;

/// The bytes of a key sequence in either notation, or `None` if it is malformed.
pub(super) fn parse(key: &str) -> Option<Vec<u8>> {
    let quoted: Option<&str> = key.strip_prefix('"').and_then(|key| key.strip_suffix('"'));
    let bytes: Vec<u8> = match quoted {
        Some(sequence) => unescape(sequence.as_bytes())?,
        None if key.starts_with('\\') && key.len() > 1 => unescape(key.as_bytes())?,
        None => key
            .split(' ')
            .map(parse_keystroke)
            .collect::<Option<Vec<Vec<u8>>>>()?
            .concat(),
    };
    (!bytes.is_empty()).then_some(bytes)
}

/// Writes bytes in readline's notation, all as octal escapes, which work for any byte.
pub(super) fn escape(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\{byte:03o}")).collect()
}

/// The byte that a key sends together with Ctrl, if there is one.
fn with_control(byte: u8) -> Option<u8> {
    match byte {
        b'?' => Some(0x7f),
        b' ' | b'@'..=b'_' | b'a'..=b'z' => Some(byte & 0x1f),
        _ => None,
    }
}

/// The bytes of one key with its modifiers, such as `C-l`, `A-<tab>`, `Control-x` or
/// `<f5>`.
fn parse_keystroke(mut text: &str) -> Option<Vec<u8>> {
    let (mut control, mut alt, mut shift) = (false, false, false);
    while let Some((modifier, rest)) = text.split_once('-').filter(|(_, rest)| !rest.is_empty()) {
        let flag: &mut bool = match modifier.to_ascii_lowercase().as_str() {
            "c" | "ctrl" | "control" => &mut control,
            "a" | "alt" | "m" | "meta" => &mut alt,
            "s" | "shift" => &mut shift,
            _ => return None,
        };
        if std::mem::replace(flag, true) {
            return None;
        }
        text = rest;
    }

    let name: String = text
        .strip_prefix('<')
        .and_then(|name| name.strip_suffix('>'))
        .unwrap_or(text)
        .to_ascii_lowercase();
    if let Some((number, last)) = function_key(&name) {
        let modifiers: u8 = 1 + u8::from(shift) + 2 * u8::from(alt) + 4 * u8::from(control);
        return Some(
            match (modifiers, last) {
                (1, '~') => format!("\x1b[{number}~"),
                (1, 'P'..='S') => format!("\x1bO{last}"),
                (1, _) => format!("\x1b[{last}"),
                _ => format!("\x1b[{number};{modifiers}{last}"),
            }
            .into_bytes(),
        );
    }

    let mut bytes: Vec<u8> = match (named_byte(&name), shift) {
        (Some(b'\t'), true) => b"\x1b[Z".to_vec(),
        (Some(byte), false) => vec![byte],
        (None, false) if text.chars().count() == 1 => text.into(),
        (None, true) if !control && matches!(text.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z']) => {
            text.to_ascii_uppercase().into()
        }
        _ => return None,
    };
    if control {
        let [byte] = bytes[..] else { return None };
        bytes = vec![with_control(byte)?];
    }
    if alt {
        bytes.insert(0, ESCAPE);
    }
    Some(bytes)
}

fn named_byte(name: &str) -> Option<u8> {
    Some(match name {
        "tab" => b'\t',
        "enter" | "return" | "ret" => b'\r',
        "newline" | "lfd" => b'\n',
        "space" | "spc" => b' ',
        "esc" | "escape" => ESCAPE,
        "backspace" | "rubout" => 0x7f,
        _ => return None,
    })
}

/// The number and the last character of the escape sequence that xterm sends for a
/// cursor, editing or function key.
fn function_key(name: &str) -> Option<(u8, char)> {
    Some(match name {
        "up" => (1, 'A'),
        "down" => (1, 'B'),
        "right" => (1, 'C'),
        "left" => (1, 'D'),
        "end" => (1, 'F'),
        "home" => (1, 'H'),
        "insert" => (2, '~'),
        "delete" => (3, '~'),
        "pageup" => (5, '~'),
        "pagedown" => (6, '~'),
        "f1" => (1, 'P'),
        "f2" => (1, 'Q'),
        "f3" => (1, 'R'),
        "f4" => (1, 'S'),
        "f5" => (15, '~'),
        "f6" => (17, '~'),
        "f7" => (18, '~'),
        "f8" => (19, '~'),
        "f9" => (20, '~'),
        "f10" => (21, '~'),
        "f11" => (23, '~'),
        "f12" => (24, '~'),
        _ => return None,
    })
}

/// Decodes a key sequence in readline's notation, such as `\C-x\e[A`, without the
/// quotes around it. `\M-` stands for Escape before the key.
pub(super) fn unescape(text: &[u8]) -> Option<Vec<u8>> {
    decode(text, |byte, bytes| bytes.extend([ESCAPE, byte]))
}

/// Decodes a macro or a command as `bind` lists it. There, `\M-` stands for the eighth
/// bit.
pub(super) fn unescape_text(text: &[u8]) -> Option<Vec<u8>> {
    decode(text, |byte, bytes| bytes.push(byte | 0x80))
}

/// Decodes readline's notation. `push_meta` appends a byte that had `\M-` before it.
fn decode(mut text: &[u8], push_meta: fn(u8, &mut Vec<u8>)) -> Option<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    while !text.is_empty() {
        let (mut control, mut meta): (bool, bool) = (false, false);
        while let [b'\\', modifier @ (b'C' | b'M'), b'-', rest @ ..] = text {
            match modifier {
                b'C' => control = true,
                _ if std::mem::replace(&mut meta, true) => bytes.push(ESCAPE),
                _ => {}
            }
            text = rest;
        }
        let byte: u8 = take_byte(&mut text)?;
        let byte: u8 = if control { with_control(byte)? } else { byte };
        match meta {
            true => push_meta(byte, &mut bytes),
            false => bytes.push(byte),
        }
    }
    Some(bytes)
}

/// Removes one byte or one backslash escape from the start of `text`, and returns its
/// value.
fn take_byte(text: &mut &[u8]) -> Option<u8> {
    let number = |digits: &[u8], radix: u32, most: usize| -> Option<(u8, usize)> {
        let length = digits
            .iter()
            .take(most)
            .take_while(|&&digit| char::from(digit).is_digit(radix))
            .count();
        Some((
            u8::from_str_radix(std::str::from_utf8(&digits[..length]).ok()?, radix).ok()?,
            length,
        ))
    };
    let (byte, length): (u8, usize) = match *text {
        [b'\\', b'0'..=b'7', ..] => {
            number(&text[1..], 8, 3).map(|(byte, length)| (byte, length + 1))?
        }
        [b'\\', b'x', digits @ ..] => {
            number(digits, 16, 2).map(|(byte, length)| (byte, length + 2))?
        }
        [b'\\', letter, ..] => {
            let position: usize = b"abdefnrtv\\\"'".iter().position(|known| known == letter)?;
            (b"\x07\x08\x7f\x1b\x0c\n\r\t\x0b\\\"'"[position], 2)
        }
        [] | [b'\\'] => return None,
        [byte, ..] => (*byte, 1),
    };
    *text = &text[length..];
    Some(byte)
}

#[cfg(test)]
mod tests;
