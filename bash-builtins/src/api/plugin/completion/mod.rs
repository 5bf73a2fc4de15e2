//! Completion by rules, for any command.
//!
//! A [`Rule`] is a [`Predicate`] and an [`Action`]. At Tab, every rule whose
//! predicate holds contributes candidates; those that continue the word are
//! inserted, quoted. If no rule holds, the completion that was there
//! before takes over, or else bash's default. That also completes a word such as
//! `$HOME/` or `~user`, which no candidate continues.
//!
//! A builtin completes its own signature with `#[builtin(complete)]`.

mod action;
mod aliases;
mod ansi_c;
mod candidate;
mod compspec;
mod context;
mod fallback;
mod function;
pub(crate) mod grammar;
mod install;
mod predicate;
mod reply;
mod rule;
mod words;

pub use action::Action;
pub use candidate::Candidate;
pub use context::Context;
pub use predicate::Predicate;
pub use rule::Rule;
