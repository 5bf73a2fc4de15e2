//! Where a text stops being JSON, and why.

/// The offset of the mistake in `text`, and its description.
pub fn explain(text: &str, error: &serde_json::Error) -> (usize, String) {
    let message: String = error.to_string();
    let (reason, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
    if error.is_eof() {
        return (text.trim_ascii_end().len(), reason.into());
    }

    // serde_json counts columns in bytes. It stops before a control character, and
    // after any other mistake.
    let earlier_lines = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let read: usize = earlier_lines.map(str::len).sum::<usize>() + error.column();
    let overshoot: usize = usize::from(!reason.starts_with("control character"));
    let offset: usize = read.saturating_sub(overshoot).min(text.len());

    let is_in_string: bool = reason.contains("escape");
    let habit: Option<&str> = foreign_habit(text.as_bytes(), offset).filter(|_| !is_in_string);
    (offset, habit.unwrap_or(reason).into())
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
