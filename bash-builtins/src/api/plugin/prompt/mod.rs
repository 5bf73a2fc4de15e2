//! The prompt while it waits for a key: timers, descriptors and wakers, and decorations of
//! the line.
//!
//! | To | See |
//! |---|---|
//! | run a handler later, or again and again | [`Shell::after`], [`Shell::every`] |
//! | run it when a program or a thread has news | [`Shell::when_ready`], [`Shell::waker`] |
//! | suggest, colour, or add a right or a short prompt | [`Shell::decorate_line`] |
//!
//! These handlers run on the shell's thread, between keys. They do not run in a script,
//! during a command, a search or `read -e`, or under ble.sh.

mod decorations;
pub(super) mod redraw;
mod segments;
mod style;
mod terminal_text;
mod wakeups;

pub use super::editor::prompt_kind::PromptKind;
pub use decorations::Decorations;
pub use redraw::Prompt;
pub use style::{Color, Style};

#[cfg(doc)]
use crate::Shell;
