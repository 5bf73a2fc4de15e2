//! Where a text stops being JSON, and why.

/// The offset of the mistake in `text`, and its description. The documents before
/// `checked` are sound.
pub fn explain(text: &str, checked: usize, error: &serde_json::Error) -> (usize, String) {
    let message: String = error.to_string();
    let (reason, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
    // serde_json counts columns in bytes.
    let earlier_lines = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let read: usize = earlier_lines.map(str::len).sum::<usize>() + error.column();
    if let Some(offset) = bad_hex_digit(text.bytes().take(read)) {
        return (offset, "invalid escape".into());
    }
    if error.is_eof() {
        return (text.trim_ascii_end().len(), reason.into());
    }

    // It stops before a control character, and after any other mistake.
    let overshoot: usize = usize::from(!reason.starts_with("control character"));
    let offset: usize = read.saturating_sub(overshoot).min(text.len());

    // Text right after a document, on its line, is not called a faulty second document.
    let mut gap = text.bytes().take(offset).skip(checked);
    let is_surplus: bool = checked > 0 && gap.all(|byte| matches!(byte, b' ' | b'\t'));
    let reason: &str = if is_surplus {
        "trailing characters"
    } else {
        reason
    };

    let is_in_string: bool = reason.contains("escape");
    let habit: Option<&str> = foreign_habit(text.as_bytes(), offset).filter(|_| !is_in_string);
    (offset, habit.unwrap_or(reason).into())
}

/// serde_json takes four bytes after `\u` before it looks at them, so it can stop
/// beyond the mistake: within a character, on a later line, or at the end.
fn bad_hex_digit(read: impl Iterator<Item = u8>) -> Option<usize> {
    let mut bytes = read.enumerate();
    loop {
        bytes.find(|&(_, byte)| byte == b'\\')?;
        let length: usize = if bytes.next()?.1 == b'u' { 4 } else { 0 };
        let mut digits = bytes.by_ref().take(length);
        if let Some((offset, _)) = digits.find(|(_, byte)| !byte.is_ascii_hexdigit()) {
            return Some(offset);
        }
    }
}

/// Names what other formats allow, where serde_json only says what it expected.
fn foreign_habit(text: &[u8], offset: usize) -> Option<&'static str> {
    let (before, rest) = text.split_at(offset);
    Some(match rest {
        [b']' | b'}', ..] if before.trim_ascii_end().ends_with(b",") => {
            "JSON allows no trailing comma"
        }
        [b'/', b'/' | b'*', ..] | [b'#', ..] => "JSON has no comments",
        [b'\'', ..] => "JSON has only double quotes",
        _ if rest.starts_with(b"```") => "a Markdown fence is not JSON",
        _ if rest.starts_with(b"NaN") || rest.starts_with(b"Infinity") => {
            "JSON has no NaN or Infinity"
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::explain;
    use serde::de::IgnoredAny;

    #[test]
    fn a_unicode_escape_is_wrong_at_its_first_bad_digit() {
        for (text, offset, reason) in [
            (r#"["C:\users"]"#, 6, "invalid escape"),
            (r#"["\u00aé"]"#, 7, "invalid escape"),
            (r#"["\u0😀"]"#, 5, "invalid escape"),
            ("[\"\\u\"\n\n]", 4, "invalid escape"),
            (r#""\u1""#, 4, "invalid escape"),
            (r#""\u1"#, 4, "EOF while parsing a string"),
            (r#"["\\u", x, "\u"]"#, 8, "expected value"),
        ] {
            let error = serde_json::from_str::<IgnoredAny>(text).unwrap_err();
            assert_eq!(explain(text, 0, &error), (offset, reason.into()), "{text}");
        }
    }
}
