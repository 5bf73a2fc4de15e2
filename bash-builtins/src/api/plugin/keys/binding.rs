//! Binds keys through `bind -x`. A readline function would be more direct, but
//! readline can never forget one, so the library could not be unloaded.

use super::line::Line;
use super::notation;
use crate::api::handler::Handler;
use crate::api::plugin::registered::{Installed, Registry, shown};
use crate::api::plugin::{names, replaced};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::boundary::thread::Shell;

#[derive(PartialEq, Eq)]
struct Key {
    keymap: &'static str,
    bytes: Vec<u8>,
}

type Code = Box<dyn FnMut(&Shell, &mut Line) -> Result<()>>;

static BINDINGS: Registry<Key, Code> = Registry::new();

impl Shell {
    /// Runs `handler` when `key` is pressed at the prompt.
    ///
    /// | `key` | Examples |
    /// |---|---|
    /// | a character or a name, after `C-`, `A-` or `S-` | `C-l`, `A-<tab>`, `S-<f5>`, `C-<left>` |
    /// | several of those | `C-x C-r` |
    /// | readline's notation | `\C-x\C-r`, `\e[A`, `"jk"`, `Meta-Rubout` |
    ///
    /// The names are `tab`, `enter`, `space`, `esc`, `backspace`, `insert`,
    /// `delete`, `home`, `end`, `pageup`, `pagedown`, `up`, `down`, `left`, `right`
    /// and `f1` to `f12`. Like `bind`, it binds in the editing mode that is on. What
    /// the key did before comes back at unload. Without line editing, it only
    /// checks `key`.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::keys::Line;
    ///
    /// sh.bind_key("C-x l", |line: &mut Line| line.insert(" | less"))?;
    /// assert!(sh.bind_key("C-", |_: &mut Line| ()).is_err());
    /// # Ok(()) }
    /// ```
    pub fn bind_key<Params>(
        &self,
        key: &str,
        mut handler: impl for<'l> Handler<(&'l mut Line,), Params, ()>,
    ) -> Result<()> {
        bind(
            self,
            key,
            Box::new(move |sh, line| handler.handle(sh, (line,))),
        )
    }
}

fn bind(sh: &Shell, written: &str, code: Code) -> Result<()> {
    let bytes: Vec<u8> = notation::parse(written).ok_or_else(|| {
        let hint: &str = r"write it like C-l, A-<tab> or \C-x\C-r";
        ErrorKind::InvalidName.error(format_args!("`{written}': invalid key: {hint}"))
    })?;
    if !sh.is_editing_lines() {
        return Ok(());
    }
    let key = Key {
        keymap: if sh.option("vi")? {
            "vi-insert"
        } else {
            "emacs"
        },
        bytes,
    };
    key.renew(sh)?;
    BINDINGS.add(sh, key, format!("key {written}"), code);
    Ok(())
}

impl Installed for Key {
    fn renew(&self, sh: &Shell) -> Result<()> {
        let (trigger, word): (String, String) = (names::own("key"), self.word());
        sh.bind_trigger(&trigger, on_key)?;
        replaced::claim(sh, &word, &self.current(sh)?)?;
        self.restore(sh, format!("x{}", names::call(&trigger, &word)).as_bytes())
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        if BINDINGS.has(sh, |other| other == self) {
            return Ok(());
        }
        let previous: Option<Vec<u8>> = replaced::release(sh, &self.word(), &self.current(sh)?)?;
        previous.map_or(Ok(()), |previous| self.restore(sh, &previous))
    }
}

fn on_key(sh: &Shell, word: &[u8]) {
    let Some(binding) = BINDINGS
        .matching(sh, |key| key.word().as_bytes() == word)
        .pop()
    else {
        return;
    };
    sh.let_go_of_key_command();
    let edit = |code: &mut Code| -> Result<()> {
        let before: Line = Line::read(sh)?;
        let mut line: Line = before.clone();
        code(sh, &mut line)?;
        // Otherwise what shell code has done to READLINE_LINE stands.
        if line == before {
            Ok(())
        } else {
            line.write(sh)
        }
    };
    sh.keeping_status(|| shown(sh, binding.run(edit)));
    sh.leave_trigger_loop(None);
}

impl Key {
    /// Names the key in one plain word.
    fn word(&self) -> String {
        format!(
            "key-{}{}",
            self.keymap,
            notation::escape(&self.bytes).replace('\\', "-")
        )
    }

    /// What the key does: `r` and readline's function or macro, `x` and a command,
    /// or nothing.
    fn current(&self, sh: &Shell) -> Result<Vec<u8>> {
        // Before 5.1, `-X` also lists commands whose key has been bound anew.
        for list in [b"-p", b"-s", b"-X"] {
            let listing: Vec<u8> = sh
                .consult("bind", &[b"-m", self.keymap.as_bytes(), list])?
                .stdout;
            let mut actions = listing
                .split(|&byte| byte == b'\n')
                .filter_map(|line| self.action_in(line));
            let Some(action) = actions.next() else {
                continue;
            };
            let text: Option<Vec<u8>> =
                split_quoted(action).and_then(|(text, _)| notation::unescape_text(text));
            return Ok(match (list, text) {
                (b"-X", Some(command)) if command.is_empty() => continue,
                (b"-X", command) => [b"x", command.as_deref().unwrap_or(action)].concat(),
                (_, Some(text)) => format!("r\"{}\"", notation::escape(&text)).into(),
                (_, None) => [b"r", action].concat(),
            });
        }
        Ok(Vec::new())
    }

    /// The right side of a line of `bind`'s listing, if it is about this key.
    fn action_in<'a>(&self, line: &'a [u8]) -> Option<&'a [u8]> {
        let (key, rest) = split_quoted(line)?;
        let action: &[u8] = rest.strip_prefix(b":").unwrap_or(rest).trim_ascii();
        // So readline shows a key that is also the start of others.
        let key: &[u8] = key.strip_suffix(br"\000").unwrap_or(key);
        (notation::unescape(key)? == self.bytes).then_some(action)
    }

    /// Makes the key do what [`current`](Self::current) has described.
    fn restore(&self, sh: &Shell, action: &[u8]) -> Result<()> {
        let bind = |args: &[&[u8]]| {
            sh.configure("bind", &[&[b"-m", self.keymap.as_bytes()], args].concat())
        };
        let key: String = notation::escape(&self.bytes);
        let line = |right: &[&[u8]]| [format!("\"{key}\": ").as_bytes(), &right.concat()].concat();
        // Before 5.1, `-r` leaves the command in bash's list, so it is emptied first.
        bind(&[b"-x", &line(&[b"\"\""])])?;
        bind(&[b"-r", key.as_bytes()])?;
        match action {
            // Bash takes off quotes around the command, and leaves what is inside.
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

/// Splits `"text"rest`.
fn split_quoted(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line: &[u8] = line.strip_prefix(b"\"")?;
    let mut at: usize = 0;
    while *line.get(at)? != b'"' {
        at += if line[at] == b'\\' { 2 } else { 1 };
    }
    Some((&line[..at], &line[at + 1..]))
}
