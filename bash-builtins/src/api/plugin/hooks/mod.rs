//! Handlers for what happens in the shell, and for events of your own.
//!
//! [`Shell::add_hook`](crate::Shell::add_hook) registers one; the type of its last
//! parameter picks the event. [`Exit`] and [`NewSubshell`] are sent in any shell, and
//! the others only in an interactive one, through additions to `PROMPT_COMMAND` and
//! `PS0` that leave the user's own as they were, and `$?`, `$_` and `PIPESTATUS` too.

mod calls;
mod command_lines;
mod dispatch;
mod entered;
mod events;
mod jobs;
mod not_found;
mod prompt_triggers;
mod prompt_variables;
mod redraws;
mod subscribers;
mod subshell;
mod without_ps0;

pub use entered::CommandEntered;
pub use events::{AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, Event, Exit};
pub use jobs::JobEnded;
pub use not_found::CommandNotFound;
pub use subshell::NewSubshell;

pub(super) use dispatch::add;
pub(super) use events::PromptStage;
pub(super) use redraws::{as_redraw, refill_segments};
