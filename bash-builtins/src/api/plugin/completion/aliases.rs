//! Expands the alias at the start of a line, so that an alias is completed by the rules
//! of the command that it stands for.

use super::words;
use crate::unsafe_core::shell::Shell;

/// The last part of a path.
pub(super) fn base_name(command: &str) -> &str {
    command.rsplit('/').next().unwrap_or(command)
}

/// Expands the alias at the start of `line` repeatedly, until the command's name
/// `is_wanted`. Returns the expanded line, or `None` if no such command is reached.
pub(super) fn expand(sh: &Shell, line: &[u8], is_wanted: impl Fn(&str) -> bool) -> Option<Vec<u8>> {
    let mut line: Vec<u8> = line.to_vec();
    let mut seen: Vec<String> = Vec::new();
    loop {
        let text: &[u8] = line.trim_ascii_start();
        let (first, rest) = text.split_at(
            text.iter()
                .take_while(|byte| !byte.is_ascii_whitespace())
                .count(),
        );
        let name: String = String::from_utf8_lossy(first).into_owned();
        if is_wanted(base_name(&String::from_utf8_lossy(
            &words::split(first).words[0],
        ))) {
            return Some(line);
        }
        if seen.contains(&name) {
            return None;
        }
        let alias: Vec<u8> = sh.alias(&name).ok()??;
        line = [last_command(&alias), rest].concat();
        seen.push(name);
    }
}

/// The last command in the text of an alias, which is the one that gets the arguments.
/// Assignments, `command` and `builtin` before its name are left out.
fn last_command(alias: &[u8]) -> &[u8] {
    let is_unquoted =
        |at: usize| words::split(&alias[..at]).quote.is_none() && !alias[..at].ends_with(b"\\");
    let is_separator = |&at: &usize| {
        b";|&\n".contains(&alias[at])
            && !matches!(alias[..at].last(), Some(b'<' | b'>'))
            && is_unquoted(at)
    };
    let mut start: usize = (0..alias.len()).rfind(is_separator).map_or(0, |at| at + 1);
    loop {
        start = alias.len() - alias[start..].trim_ascii_start().len();
        let end: Option<usize> =
            (start..alias.len()).find(|&at| alias[at].is_ascii_whitespace() && is_unquoted(at));
        match end.map(|end| (end, &alias[start..end])) {
            Some((end, word))
                if word.contains(&b'=') || word == b"command" || word == b"builtin" =>
            {
                start = end
            }
            _ => return &alias[start..],
        }
    }
}
