//! Suggestions from the history and colours, as you type. For `.bashrc`:
//!
//! ```sh
//! enable -f /path/to/libsuggest.so suggest
//! ```

use bash_builtins::keys::Line;
use bash_builtins::prompt::{Color, Decorations, PromptKind};
use bash_builtins::{CommandKind, Result, Shell, builtin};
use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

fn setup(sh: &Shell) -> Result<()> {
    sh.decorate_line(decorate)?;
    sh.bind_key("<right>", take_suggestion)?;
    // The same key, after a program has left the terminal in its keypad mode.
    sh.bind_key(r"\eOC", take_suggestion)
}

/// The rest of the newest line of the history that continues `typed`.
fn continuation(sh: &Shell, typed: &[u8]) -> Result<Option<Vec<u8>>> {
    if typed.is_empty() {
        return Ok(None);
    }
    for line in sh.history_lines().filter(|line| line.starts_with(typed)) {
        let rest: Vec<u8> = line.get::<Vec<u8>>()?.split_off(typed.len());
        if !rest.is_empty() {
            return Ok(Some(rest));
        }
    }
    Ok(None)
}

fn take_suggestion(sh: &Shell, line: &mut Line) -> Result<()> {
    let is_at_end: bool = line.cursor() == line.as_bytes().len();
    if is_at_end
        && line.prompt_kind() == PromptKind::Primary
        && let Some(rest) = continuation(sh, line.as_bytes())?
    {
        line.insert(rest);
    } else {
        line.pass_on();
    }
    Ok(())
}

fn decorate(sh: &Shell, line: &mut Decorations) -> Result<()> {
    // A further line may be inside a quote or a here-document.
    if line.prompt_kind() != PromptKind::Primary {
        return Ok(());
    }
    for (bytes, color) in colors(sh, line.as_bytes())? {
        line.style(bytes, color);
    }
    if let Some(rest) = continuation(sh, line.as_bytes())? {
        line.suggest(rest);
    }
    Ok(())
}

fn colors(sh: &Shell, text: &[u8]) -> Result<Vec<(Range<usize>, Color)>> {
    let mut colors: Vec<(Range<usize>, Color)> = Vec::new();
    let (mut at, mut expects_command, mut expects_file) = (0, true, false);
    let mut is_in_condition: bool = false;
    while let Some(&byte) = text.get(at) {
        let start: usize = at;
        at += 1;
        match byte {
            b' ' | b'\t' => {}
            b'<' | b'>' | b'&' | b'|' | b'(' | b')' if is_in_condition => {}
            b'<' | b'>' => expects_file = true,
            b'&' | b'|' if expects_file => {}
            // After `;;` comes a pattern of `case`.
            b';' | b'&' | b'|' | b'\n' => expects_command = !text[..at].ends_with(b";;"),
            b'(' if text.get(at) == Some(&b'(') => {
                (at, expects_command) = (position_of(b"))", text, at), false);
            }
            // `=(` starts an array.
            b'(' => expects_command = !text[..start].ends_with(b"="),
            b')' => expects_command = false,
            b'#' => at = position_of(b"\n", text, at),
            _ => {
                at = end_of_word(text, start, |quoted| colors.push((quoted, Color::Yellow)));
                let word: &[u8] = &text[start..at];
                is_in_condition = word == b"[[" || (is_in_condition && word != b"]]");
                // As in `x=1 ls`, `time -p ls` and `2>log ls`.
                let is_prefix: bool = word.contains(&b'=')
                    || word.starts_with(b"-")
                    || (word.iter().all(u8::is_ascii_digit)
                        && matches!(text.get(at), Some(b'<' | b'>')));
                if std::mem::take(&mut expects_file) || !expects_command || is_prefix {
                    continue;
                }
                expects_command = false;
                // What such a word means is only known once it is expanded.
                if word.iter().any(|byte| b"\"'\\$`~*?".contains(byte)) {
                    continue;
                }
                let kind: Option<CommandKind> = sh.command_kind(OsStr::from_bytes(word))?;
                expects_command = kind == Some(CommandKind::Keyword)
                    && !matches!(word, b"for" | b"case" | b"select" | b"function" | b"[[");
                colors.push((start..at, kind.map_or(Color::Red, |_| Color::Green)));
            }
        }
    }
    Ok(colors)
}

/// Where `wanted` comes next, or else the end of the text.
fn position_of(wanted: &[u8], text: &[u8], from: usize) -> usize {
    (from..text.len())
        .find(|&at| text[at..].starts_with(wanted))
        .unwrap_or(text.len())
}

/// Finds the end of the word that starts at `at`, and reports each quoted part of it.
fn end_of_word(text: &[u8], mut at: usize, mut on_quoted: impl FnMut(Range<usize>)) -> usize {
    while let Some(&byte) = text.get(at).filter(|byte| !b" \t\n;&|<>()".contains(byte)) {
        let start: usize = at;
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' || byte == b'\'' {
            let has_escapes: bool = byte == b'"' || text[..start].ends_with(b"$");
            while let Some(&inner) = text.get(at).filter(|&&inner| inner != byte) {
                at += if inner == b'\\' && has_escapes { 2 } else { 1 };
            }
            at += 1;
            on_quoted(start..at);
        }
    }
    at.min(text.len())
}

/// Print the newest line of the history that continues TEXT.
///
/// While this builtin is loaded, that line is suggested as you type, and the right
/// arrow takes it. Known commands are green, unknown ones red, and quotes yellow.
#[builtin(on_load = setup)]
fn suggest(sh: &Shell, text: &OsStr) -> Result<Option<Vec<u8>>> {
    let rest: Option<Vec<u8>> = continuation(sh, text.as_bytes())?;
    Ok(rest.map(|rest| [text.as_bytes(), &rest].concat()))
}
