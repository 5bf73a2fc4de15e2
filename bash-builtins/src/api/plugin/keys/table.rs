//! The list of this library's key bindings.

use super::keymap::Keymap;
use super::line::Line;
use super::notation;
use crate::api::plugin::registry::{Registered, Registry};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::rc::Rc;

/// A key sequence, and the keymaps in which one handler is bound to it.
pub(super) struct Key {
    pub(super) keymaps: Vec<Keymap>,
    pub(super) bytes: Vec<u8>,
}

pub(super) type Code = Box<dyn FnMut(&Shell, &mut Line) -> Result<()>>;
pub(super) type Binding = Rc<Registered<Key, Code>>;

pub(super) static BINDINGS: Registry<Key, Code> = Registry::new();

/// The suffixes of the triggers of keys. Each is assigned a [`word`]. This one is for the
/// key's `bind -x` command.
pub(super) const KEY: &str = "key";
/// Another library passes the key on to this one.
pub(super) const PASSED: &str = "passed";
/// Another library has put this one's `bind -x` command back.
pub(super) const RESTORED: &str = "restored";

impl Key {
    pub(super) fn is(&self, keymap: Keymap, bytes: &[u8]) -> bool {
        self.keymaps.contains(&keymap) && self.bytes == bytes
    }
}

/// Names a key in a keymap, and needs no quoting. It is also the resource's name in
/// `replaced`.
pub(super) fn word(keymap: Keymap, bytes: &[u8]) -> String {
    let key: String = notation::escape(bytes).replace('\\', "-");
    format!("key-{}{key}", keymap.name())
}

/// The key of this library that `wanted` is the [`word`] for.
pub(super) fn key_named(sh: &Shell, wanted: &[u8]) -> Option<(Keymap, Vec<u8>)> {
    BINDINGS.matching(sh, |_| true).iter().find_map(|binding| {
        let Key { keymaps, bytes } = &binding.key;
        let is_named = |&&keymap: &&Keymap| word(keymap, bytes).as_bytes() == wanted;
        Some((*keymaps.iter().find(is_named)?, bytes.clone()))
    })
}
