//! Readline's keymaps, read and changed through the `bind` builtin.

use super::notation;
use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// One of readline's tables of keys, for [`Shell::bind_key_in`].
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::keys::{Keymap, Line};
///
/// sh.bind_key_in(Keymap::ViCommand, "Q", |line: &mut Line| line.cancel())?;
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keymap {
    /// Under `set -o emacs`, the default.
    Emacs,
    /// Under `set -o vi`, while text is typed.
    ViInsert,
    /// Under `set -o vi`, after Escape.
    ViCommand,
}

impl Keymap {
    pub(super) fn name(self) -> &'static str {
        match self {
            Keymap::Emacs => "emacs",
            Keymap::ViInsert => "vi-insert",
            Keymap::ViCommand => "vi-command",
        }
    }

    pub(super) fn active(sh: &Shell) -> Keymap {
        match sh.readline_setting(c"keymap").as_deref() {
            Some(b"vi-insert") => Keymap::ViInsert,
            Some([b'v', b'i', ..]) => Keymap::ViCommand,
            _ => Keymap::Emacs,
        }
    }

    fn bind(self, sh: &Shell, args: &[&[u8]]) -> Result<()> {
        sh.configure("bind", &[&[b"-m", self.name().as_bytes()], args].concat())
    }

    /// What `bind` prints for this keymap with an option such as `-p`.
    fn listing(self, sh: &Shell, option: &[u8]) -> Result<Vec<u8>> {
        Ok(sh
            .consult("bind", &[b"-m", self.name().as_bytes(), option])?
            .stdout)
    }

    /// What the key is bound to: `r` followed by a readline function or a quoted macro,
    /// `x` followed by a shell command, or an empty text if it is unbound. Libraries
    /// share this form through the `replaced` module.
    pub(super) fn binding(self, sh: &Shell, key: &[u8]) -> Result<Vec<u8>> {
        // `-X` is asked last, because before bash 5.1 it also lists the command of a
        // key that has since been bound to something else.
        for list in [b"-p", b"-s", b"-X"] {
            let listing: Vec<u8> = self.listing(sh, list)?;
            let Some((_, binding)) = entries(&listing).find(|(listed, _)| listed == key) else {
                continue;
            };
            let text: Option<Vec<u8>> =
                split_quoted(binding).and_then(|(text, _)| notation::unescape_text(text));
            return Ok(match (list, text) {
                (b"-X", Some(command)) if command.is_empty() => continue,
                (b"-X", command) => [b"x", command.as_deref().unwrap_or(binding)].concat(),
                (_, Some(text)) => format!("r\"{}\"", notation::escape(&text)).into(),
                (_, None) => [b"r", binding].concat(),
            });
        }
        Ok(Vec::new())
    }

    /// Binds the key to `binding`, which has the form that [`binding`](Self::binding)
    /// returns.
    pub(super) fn set_binding(self, sh: &Shell, key: &[u8], binding: &[u8]) -> Result<()> {
        let bind = |args: &[&[u8]]| self.bind(sh, args);
        let key: String = notation::escape(key);
        let line = |right: &[&[u8]]| [format!("\"{key}\": ").as_bytes(), &right.concat()].concat();
        // Before 5.1, `-r` leaves the command in bash's list, so it is emptied first.
        bind(&[b"-x", &line(&[b"\"\""])])?;
        bind(&[b"-r", key.as_bytes()])?;
        match binding {
            // Bash removes a pair of quotes around the command, and leaves what is
            // inside. So a command that starts with a quote is wrapped in the other
            // kind.
            [b'x', command @ ..] if command.starts_with(b"\"") => {
                bind(&[b"-x", &line(&[b"'", command, b"'"])])
            }
            [b'x', command @ ..] if command.starts_with(b"'") => {
                bind(&[b"-x", &line(&[b"\"", command, b"\""])])
            }
            [b'x', command @ ..] => bind(&[b"-x", &line(&[command])]),
            [_, function @ ..] => bind(&[&line(&[function])]),
            [] => Ok(()),
        }
    }
}

/// The keys in a listing of `bind`, each with the right side of its line.
fn entries(listing: &[u8]) -> impl Iterator<Item = (Vec<u8>, &[u8])> {
    listing.split(|&byte| byte == b'\n').filter_map(|line| {
        let (key, rest) = split_quoted(line)?;
        let binding: &[u8] = rest.strip_prefix(b":").unwrap_or(rest).trim_ascii();
        // Readline appends `\000` to a key that is also the start of longer sequences.
        let key: &[u8] = key.strip_suffix(br"\000").unwrap_or(key);
        Some((notation::unescape(key)?, binding))
    })
}

/// Splits `"text"rest` into `text` and `rest`. A backslash escapes the next byte.
fn split_quoted(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line: &[u8] = line.strip_prefix(b"\"")?;
    let mut at: usize = 0;
    while *line.get(at)? != b'"' {
        at += if line[at] == b'\\' { 2 } else { 1 };
    }
    Some((&line[..at], &line[at + 1..]))
}
