//! The names that a library leaves in the shell, and the code that calls it.

use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// Shared by every library and every release, so that they recognise each other.
pub(super) const PREFIX: &str = "__bash_builtins_";

/// What the names of this library, and of no other, start with.
pub(super) fn own_prefix() -> String {
    static ANCHOR: u8 = 0;
    format!("{PREFIX}{:x}_", std::ptr::from_ref(&ANCHOR).addr())
}

pub(super) fn own(suffix: &str) -> String {
    own_prefix() + suffix
}

/// Shell code that passes `word` to a trigger, and is otherwise unnoticed.
pub(super) fn trigger_call(trigger: &str, word: &str) -> String {
    format!("for {trigger} in {word}; do :; done")
}

pub(super) fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    text.windows(part.len()).position(|window| window == part)
}

/// Whether a piece of the shell's configuration calls this library.
pub(super) fn is_own(text: &[u8]) -> bool {
    find(text, own_prefix().as_bytes()).is_some()
}

/// The one name that all libraries use for a duty that only one of them performs.
pub(super) fn shared(suffix: &str) -> String {
    format!("{PREFIX}{suffix}")
}

/// The triggers that the loaded libraries have for one purpose.
pub(super) fn triggers_of_all_libraries(sh: &Shell, suffix: &str) -> Vec<String> {
    let name_end: String = format!("_{suffix}");
    let mut names: Vec<String> = sh.var_names(PREFIX).unwrap_or_default();
    names.retain(|name| name.ends_with(&name_end) && sh.is_trigger(name));
    names
}

/// Passes `word` to each of [those](of_all_libraries), without running shell code.
pub(super) fn assign_to_all_triggers(sh: &Shell, suffix: &str, word: &[u8]) -> Result<()> {
    for trigger in triggers_of_all_libraries(sh, suffix) {
        // An earlier one may have unloaded it.
        if sh.is_trigger(&trigger) {
            sh.var(trigger).global().set(word)?;
        }
    }
    Ok(())
}

/// A function as `declare -f` prints it; nothing if there is none.
pub(super) fn function_definition(sh: &Shell, function: &str) -> Vec<u8> {
    sh.function_text(function)
        .ok()
        .flatten()
        .unwrap_or_default()
}
