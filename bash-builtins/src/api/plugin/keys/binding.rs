//! Binds keys, and gives them back.
//!
//! A key is bound with `bind -x`, through which libraries of all releases, ble.sh and the
//! user see who has it. Readline then calls a function of ours in place of that command.

use super::keymap::Keymap;
use super::line::Line;
use super::notation;
use super::press::on_press;
use super::table::{BINDINGS, Code, KEY, Key, PASSED, RESTORED, key_named, word};
use crate::api::handler::Handler;
use crate::api::plugin::registry::{Installed, ok_or_report};
use crate::api::plugin::{ble, names, replaced};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;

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
    /// before comes back at unload, and when the handler has panicked. Of several
    /// handlers the newest runs, and may [pass the key on](Line::pass_on). Without line
    /// editing, it only checks `key`.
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
        let trigger: String = names::own(KEY);
        sh.bind_trigger(&trigger, on_command)?;
        sh.bind_trigger(&names::own(PASSED), |sh, word| {
            key_named(sh, word).inspect(|(_, bytes)| on_press(sh, bytes));
        })?;
        sh.bind_trigger(&names::own(RESTORED), |sh, word| {
            key_named(sh, word).map(|(_, bytes)| ok_or_report(sh, take_back(sh, &bytes)));
        })?;
        for &keymap in &self.keymaps {
            let mut current: Vec<u8> = keymap.binding(sh, &self.bytes)?;
            // If the command is ours although we have saved nothing for this keymap, it
            // comes from our binding in another keymap, and there is nothing to restore
            // here.
            if names::is_own(&current)
                && replaced::previous(sh, &word(keymap, &self.bytes))?.is_none()
            {
                current.clear();
            }
            replaced::save(sh, &word(keymap, &self.bytes), &current)?;
        }
        self.keymaps.iter().try_for_each(|&keymap| {
            let command: String = format!(
                "x{}",
                names::trigger_call(&trigger, &word(keymap, &self.bytes))
            );
            keymap.set_binding(sh, &self.bytes, command.as_bytes())?;
            take(sh, keymap, &self.bytes)
        })
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        if !BINDINGS.has(sh, |other| other.bytes == self.bytes) {
            sh.release_key(&self.bytes);
        }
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
                replaced::take(sh, &word(keymap, &self.bytes), &current)?;
            to_restore.extend(previous.map(|previous| (keymap, previous)));
        }
        to_restore.sort_by_key(|(_, previous)| previous.starts_with(b"x"));
        for (keymap, previous) in &to_restore {
            keymap.set_binding(sh, &self.bytes, previous)?;
        }
        for command in to_restore
            .iter()
            .filter_map(|(_, previous)| previous.strip_prefix(b"x"))
        {
            if let Some((trigger, word)) = names::sibling_of_call(sh, command, KEY, RESTORED) {
                sh.var(trigger).global().set(word)?;
            }
        }
        Ok(())
    }
}

/// Has readline call us for a key whose `bind -x` command is ours.
fn take(sh: &Shell, keymap: Keymap, bytes: &[u8]) -> Result<()> {
    if !ble::is_attached(sh) {
        let name: CString = CString::new(keymap.name())?;
        sh.take_key(
            &name,
            bytes,
            &CString::new(notation::escape(bytes))?,
            on_press,
        );
    }
    Ok(())
}

/// [`take`] in each keymap in which the key has our command.
fn take_back(sh: &Shell, bytes: &[u8]) -> Result<()> {
    for keymap in [Keymap::Emacs, Keymap::ViInsert, Keymap::ViCommand] {
        if BINDINGS.has(sh, |key| key.is(keymap, bytes))
            && names::is_own(&keymap.binding(sh, bytes)?)
        {
            take(sh, keymap, bytes)?;
        }
    }
    Ok(())
}

/// The trigger of the `bind -x` commands. Ble.sh runs those. Readline only does if a library
/// of an earlier release or some tool has put one back, and then the key is pressed again.
fn on_command(sh: &Shell, word: &[u8]) {
    let press_again = |bytes: &[u8]| -> Result<()> {
        let keymap: Keymap = Keymap::active(sh);
        if sh.is_handling_key() && names::is_own(&keymap.binding(sh, bytes)?) {
            take(sh, keymap, bytes)?;
            sh.press_keys(bytes);
        }
        Ok(())
    };
    sh.let_go_of_key_command();
    match key_named(sh, word) {
        Some((_, bytes)) if ble::is_attached(sh) => on_press(sh, &bytes),
        Some((_, bytes)) => _ = sh.keeping_status(|| ok_or_report(sh, press_again(&bytes))),
        None => {}
    }
    sh.leave_trigger_loop(None);
}
