//! The names that a library leaves in the shell, and the code that calls it.

/// Shared by every library and every release, so that they recognise each other.
pub(super) const PREFIX: &str = "__bash_builtins_";

/// What the names of this library, and of no other, start with.
pub(super) fn own_prefix() -> String {
    static ANCHOR: u8 = 0;
    format!("{PREFIX}{:x}_", std::ptr::from_ref(&ANCHOR).addr())
}

pub(super) fn own(purpose: &str) -> String {
    own_prefix() + purpose
}

/// Shell code that passes `word` to a trigger, and is otherwise unnoticed.
pub(super) fn call(trigger: &str, word: &str) -> String {
    format!("for {trigger} in {word}; do :; done")
}

pub(super) fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    text.windows(part.len()).position(|window| window == part)
}

/// Whether a piece of the shell's configuration calls this library.
pub(super) fn is_own(text: &[u8]) -> bool {
    find(text, own_prefix().as_bytes()).is_some()
}
