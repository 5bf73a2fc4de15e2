//! Binds keys through `bind -x`. A readline function would be more direct, but
//! readline can never forget one, so the library could not be unloaded.

use super::keymap::Keymap;
use super::line::{AfterHandler, Line};
use super::{after_handler, notation};
use crate::api::handler::Handler;
use crate::api::plugin::registry::{Installed, Registry, ok_or_report};
use crate::api::plugin::{names, replaced};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::shell::Shell;

/// A key sequence, and the keymaps in which one handler is bound to it.
struct Key {
    keymaps: Vec<Keymap>,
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
    /// and `f1` to `f12`. It binds in the keymaps in which text is typed, that of
    /// emacs and that of vi, so `set -o vi` may come before or after. What the key did
    /// before comes back at unload. Without line editing, it only checks `key`.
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
        let code: Code = Box::new(move |sh, line| handler.handle(sh, (line,)));
        bind(self, &[Keymap::Emacs, Keymap::ViInsert], key, code)
    }

    /// As [`bind_key`](Self::bind_key), in one keymap, whichever is on now.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::keys::{Keymap, Line};
    ///
    /// sh.bind_key_in(Keymap::ViCommand, "g s", |line: &mut Line| line.set_text("git status"))?;
    /// # Ok(()) }
    /// ```
    pub fn bind_key_in<Params>(
        &self,
        keymap: Keymap,
        key: &str,
        mut handler: impl for<'l> Handler<(&'l mut Line,), Params, ()>,
    ) -> Result<()> {
        let code: Code = Box::new(move |sh, line| handler.handle(sh, (line,)));
        bind(self, &[keymap], key, code)
    }
}

fn bind(sh: &Shell, keymaps: &[Keymap], written: &str, code: Code) -> Result<()> {
    let bytes: Vec<u8> = notation::parse(written).ok_or_else(|| {
        let hint: &str = r"write it like C-l, A-<tab> or \C-x\C-r";
        ErrorKind::InvalidName.error(format_args!("`{written}': invalid key: {hint}"))
    })?;
    if !sh.is_editing_lines() {
        return Ok(());
    }
    let key = Key {
        keymaps: keymaps.to_vec(),
        bytes,
    };
    key.reinstall(sh)?;
    BINDINGS.add(sh, key, format!("key {written}"), code);
    Ok(())
}

// Before bash 5.1, all keymaps share one `bind -x` command for a key. So both methods
// read the bindings in all keymaps before they change any.
impl Installed for Key {
    fn reinstall(&self, sh: &Shell) -> Result<()> {
        let trigger: String = names::own("key");
        sh.bind_trigger(&trigger, on_key)?;
        for &keymap in &self.keymaps {
            let mut current: Vec<u8> = keymap.binding(sh, &self.bytes)?;
            // If the command is ours although we have saved nothing for this keymap, it
            // comes from our binding in another keymap, and there is nothing to restore
            // here.
            if names::is_own(&current)
                && replaced::previous(sh, &self.trigger_word(keymap))?.is_none()
            {
                current.clear();
            }
            replaced::save(sh, &self.trigger_word(keymap), &current)?;
        }
        self.keymaps.iter().try_for_each(|&keymap| {
            let command: String = format!(
                "x{}",
                names::trigger_call(&trigger, &self.trigger_word(keymap))
            );
            keymap.set_binding(sh, &self.bytes, command.as_bytes())
        })
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        let mut to_restore: Vec<(Keymap, Vec<u8>)> = Vec::new();
        for &keymap in &self.keymaps {
            if BINDINGS.has(sh, |other| other.is(keymap, &self.bytes)) {
                continue;
            }
            let mut current: Vec<u8> = keymap.binding(sh, &self.bytes)?;
            // Removing our binding from another keymap has removed the shared command
            // too, so this binding counts as ours.
            if current.is_empty() && sh.keymaps_share_commands() {
                current = names::own_prefix().into();
            }
            let previous: Option<Vec<u8>> =
                replaced::take(sh, &self.trigger_word(keymap), &current)?;
            to_restore.extend(previous.map(|previous| (keymap, previous)));
        }
        to_restore.sort_by_key(|(_, previous)| previous.starts_with(b"x"));
        to_restore
            .iter()
            .try_for_each(|(keymap, previous)| keymap.set_binding(sh, &self.bytes, previous))
    }
}

impl Key {
    fn is(&self, keymap: Keymap, bytes: &[u8]) -> bool {
        self.keymaps.contains(&keymap) && self.bytes == bytes
    }

    /// The word that this binding assigns to the trigger. It names the keymap and the
    /// key, and needs no quoting. It is also the resource's name in [`replaced`].
    fn trigger_word(&self, keymap: Keymap) -> String {
        format!(
            "key-{}{}",
            keymap.name(),
            notation::escape(&self.bytes).replace('\\', "-")
        )
    }
}

/// The trigger of all keys. It runs the newest handler for the key that `word` names.
fn on_key(sh: &Shell, word: &[u8]) {
    let is_named = |key: &Key| {
        key.keymaps
            .iter()
            .any(|&keymap| key.trigger_word(keymap).as_bytes() == word)
    };
    let Some(named) = BINDINGS.matching(sh, is_named).pop() else {
        return;
    };
    // Where the keymaps share a command, the word may name another keymap than the
    // active one. A handler for the active keymap is preferred.
    let keymap: Keymap = Keymap::active(sh);
    let binding = BINDINGS
        .matching(sh, |key| key.is(keymap, &named.key.bytes))
        .pop()
        .unwrap_or(named);
    sh.let_go_of_key_command();
    let edit = |code: &mut Code| -> Result<AfterHandler> {
        let before: Line = Line::read(sh)?;
        let mut line: Line = before.clone();
        code(sh, &mut line)?;
        let after_handler: AfterHandler = line.take_after_handler();
        // An unchanged line is not written back, so that any change that shell code has
        // made to `READLINE_LINE` during the handler stays.
        if line != before {
            line.write(sh)?;
        }
        Ok(after_handler)
    };
    let after_handler: Option<AfterHandler> = sh
        .keeping_status(|| ok_or_report(sh, binding.run(edit)))
        .flatten();
    let status = sh.keeping_status(|| {
        ok_or_report(
            sh,
            after_handler::run(sh, after_handler.unwrap_or_default(), keymap),
        )
    });
    sh.leave_trigger_loop(status.flatten());
}
