//! The names of the triggers and functions that a library defines in the shell, and the
//! means to call a trigger and to find those of other libraries.

use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// The start of every such name. All libraries and releases use the same prefix, so
/// that they recognise each other's names.
pub(super) const PREFIX: &str = "__bash_builtins_";

/// The start of this library's names. It contains the address of a static, which no
/// other loaded library has.
pub(super) fn own_prefix() -> String {
    static ANCHOR: u8 = 0;
    format!("{PREFIX}{:x}_", std::ptr::from_ref(&ANCHOR).addr())
}

/// This library's name for the trigger or function that `suffix` stands for.
pub(super) fn own(suffix: &str) -> String {
    own_prefix() + suffix
}

/// Shell code that assigns `word` to a trigger. It is a `for` loop, because a builtin
/// would overwrite `$?`, `$_` and `PIPESTATUS`.
pub(super) fn trigger_call(trigger: &str, word: &str) -> String {
    format!("for {trigger} in {word}; do :; done")
}

/// If `command` is a [`trigger_call`] of some library's trigger with the suffix `called`:
/// that library's trigger with the suffix `wanted`, if it has one, and the call's word.
pub(super) fn sibling_of_call<'a>(
    sh: &Shell,
    command: &'a [u8],
    called: &str,
    wanted: &str,
) -> Option<(String, &'a str)> {
    let command: &str = std::str::from_utf8(command).ok()?;
    let mut words = command.split([' ', ';']);
    let (trigger, word): (&str, &str) = (words.nth(1)?, words.nth(1)?);
    let sibling: String = format!("{}{wanted}", trigger.strip_suffix(called)?);
    (command == trigger_call(trigger, word)
        && sibling.starts_with(PREFIX)
        && sh.is_trigger(&sibling))
    .then_some((sibling, word))
}

/// The position of the first occurrence of `part` in `text`.
pub(super) fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    text.windows(part.len()).position(|window| window == part)
}

/// Whether `text`, such as a compspec or a key's command, contains one of this
/// library's names.
pub(super) fn is_own(text: &[u8]) -> bool {
    find(text, own_prefix().as_bytes()).is_some()
}

/// A name that is the same in all libraries. It is for work that only one library may
/// do, such as watching jobs.
pub(super) fn shared(suffix: &str) -> String {
    format!("{PREFIX}{suffix}")
}

/// The names of the triggers with this suffix, in all loaded libraries.
pub(super) fn triggers_of_all_libraries(sh: &Shell, suffix: &str) -> Vec<String> {
    let name_end: String = format!("_{suffix}");
    let mut names: Vec<String> = sh.var_names(PREFIX).unwrap_or_default();
    names.retain(|name| name.ends_with(&name_end) && sh.is_trigger(name));
    names
}

/// Assigns `word` to the trigger with this suffix in each loaded library. It runs no
/// shell code to do so.
pub(super) fn assign_to_all_triggers(sh: &Shell, suffix: &str, word: &[u8]) -> Result<()> {
    for trigger in triggers_of_all_libraries(sh, suffix) {
        // The handler of an earlier trigger may have unloaded this trigger's library.
        if sh.is_trigger(&trigger) {
            sh.var(trigger).global().set(word)?;
        }
    }
    Ok(())
}

/// A function as `declare -f` prints it, or an empty text if there is no such function.
pub(super) fn function_definition(sh: &Shell, function: &str) -> Vec<u8> {
    sh.function_text(function)
        .ok()
        .flatten()
        .unwrap_or_default()
}
