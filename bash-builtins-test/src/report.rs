//! The parts that failure messages are made of.

use std::time::Duration;

use similar::TextDiff;

/// A unified diff, which also shows a missing last newline.
pub(crate) fn diff(expected: &str, actual: &str) -> String {
    let diff = TextDiff::configure()
        .timeout(Duration::from_secs(2))
        .diff_lines(expected, actual);
    let text = diff.unified_diff().header("expected", "actual").to_string();
    readable(&text)
}

/// A titled and indented block; nothing if `text` is empty.
pub(crate) fn section(title: &str, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let mut block = format!("{title}:\n");
    for line in readable(text).lines() {
        block.extend(["    ", line, "\n"]);
    }
    block
}

/// Cuts the middle out of a long text, and spells out control characters.
fn readable(text: &str) -> String {
    const KEPT: usize = 4000;
    let head = text.char_indices().nth(KEPT).map(|(end, _)| end);
    let tail = text.char_indices().nth_back(KEPT).map(|(start, _)| start);
    match head.zip(tail) {
        Some((head, tail)) if head < tail => format!(
            "{}\n[{} bytes left out]\n{}",
            escape(&text[..head]),
            tail - head,
            escape(&text[tail..])
        ),
        _ => escape(text),
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if c.is_control() && c != '\n' {
            escaped.extend(c.escape_debug());
        } else {
            escaped.push(c);
        }
    }
    escaped
}
