//! What a library can add to an interactive shell: hooks, key bindings, completions,
//! prompt segments, decorations of the line, and work while the prompt waits.
//!
//! Bash calls most of them through triggers. A trigger is a dynamic variable: when shell
//! code assigns a word to it, bash calls a function of the library with that word.

mod ble;
pub mod completion;
mod editor;
pub mod hooks;
pub mod keys;
mod names;
pub mod prompt;
pub(crate) mod registration;
mod registry;
mod replaced;
#[cfg(test)]
mod testing;
