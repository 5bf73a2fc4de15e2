//! What a library can add to an interactive shell: hooks, key bindings, completions and
//! prompt segments.
//!
//! Bash calls all of them through triggers. A trigger is a dynamic variable: when shell
//! code assigns a word to it, bash calls a function of the library with that word.

mod ble;
pub mod completion;
pub mod hooks;
pub mod keys;
mod names;
mod prompt;
mod registry;
mod replaced;
#[cfg(test)]
mod testing;
