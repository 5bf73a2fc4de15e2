//! Builds each recipe of `docs/crates.md` as it stands there, with the real crate, and
//! uses it as scripts do.

mod in_service;
mod in_shell;
mod libraries;
mod picker;
mod postgres;
mod recipe;
#[path = "../scratch/mod.rs"]
mod scratch;
mod server;
