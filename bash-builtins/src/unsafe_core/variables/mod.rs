//! Bash's variables, read and written in place.
//!
//! Bash's own functions for this skip checks (`bind_array_variable` corrupts an
//! associative array), run code, or exit under `set -e`. So each operation looks
//! first, and only then changes what it has found. Nothing is guarded but the
//! steps that can jump: getters, setters, arithmetic and special variables.
//!
//! A [`ShellVar`](shell_var::ShellVar), and whatever is borrowed from one, is not used after a
//! guarded call or user code has run. Bash keeps no such rule: see `deferred_free`.

pub(crate) mod arrays;
pub(crate) mod attributes;
pub(crate) mod bulk;
mod change_kind;
mod deferred_free;
pub(crate) mod dynamic;
pub(crate) mod lookup;
pub(crate) mod read;
pub(crate) mod remove;
pub(crate) mod scopes;
pub(crate) mod shell_var;
pub(crate) mod staged;
pub(crate) mod write;
