//! Makes a text safe to print as a part of the prompt.

/// What becomes of the escape sequences for colours, character sets and links.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequences {
    Kept,
    /// They are put between the bytes 1 and 2, so that readline does not count them in the
    /// prompt's width.
    Marked,
    Removed,
}

/// Replaces each control character with `?`, except newlines and the sequences that
/// [`after_invisible`] accepts.
pub(super) fn for_terminal(mut text: &str, treatment: Sequences) -> String {
    let mut output: String = String::new();
    while let Some(first) = text.chars().next() {
        let mut rest: &str = text;
        while let Some(after) = after_invisible(rest) {
            rest = after;
        }
        match &text[..text.len() - rest.len()] {
            "" => {
                output.push(if first.is_control() && first != '\n' {
                    '?'
                } else {
                    first
                });
                rest = &text[first.len_utf8()..];
            }
            sequences => match treatment {
                Sequences::Kept => output += sequences,
                Sequences::Marked => output.extend(["\x01", sequences, "\x02"]),
                Sequences::Removed => {}
            },
        }
        text = rest;
    }
    output
}

/// If `text` starts with an escape sequence for a colour, a character set or a link,
/// returns the rest. Other sequences are not accepted, because they could move the
/// cursor or make the terminal send input.
fn after_invisible(text: &str) -> Option<&str> {
    const SHIFT_OUT_AND_IN: [char; 2] = ['\x0e', '\x0f'];
    let Some(text) = text.strip_prefix('\x1b') else {
        return text.strip_prefix(SHIFT_OUT_AND_IN);
    };
    if let Some(parameters) = text.strip_prefix('[') {
        // Programs such as grep follow a colour with `K`, which fills the row with it.
        let rest: &str =
            parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == ':');
        return rest.strip_prefix('m').or(parameters.strip_prefix('K'));
    }
    if let Some(link) = text.strip_prefix("]8;") {
        let rest: &str = link.trim_start_matches(|c: char| !c.is_control());
        return rest.strip_prefix('\x07').or(rest.strip_prefix("\x1b\\"));
    }
    text.strip_prefix(['(', ')', '*', '+'])?
        .strip_prefix(|c: char| ('0'..='~').contains(&c))
}
