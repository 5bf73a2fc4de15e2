//! Handlers for what happens in the shell, and for events of your own.
//!
//! [`Shell::add_hook`](crate::Shell::add_hook) registers one; the type of its last
//! parameter picks the event. [`Exit`] and [`NewSubshell`] are sent in any shell, and the others only in
//! an interactive one, through an addition to `PROMPT_COMMAND` and `PS0` that
//! leaves the user's own as they were, and `$?`, `$_` and `PIPESTATUS` too.

mod dispatch;
mod events;
mod prompt_variables;
mod subshell;

pub use events::{AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, Event, Exit};
pub use subshell::NewSubshell;

pub(super) use dispatch::add;
pub(super) use events::DrawPrompt;
