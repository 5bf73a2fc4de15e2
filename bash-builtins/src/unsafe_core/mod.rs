//! The unsafe core under both interfaces. Little of it is public, and all of it
//! relies on the rules in `docs/architecture.md`.

pub(crate) mod boundary;
pub(crate) mod getopt;
pub(crate) mod life_cycle;
mod successor;
pub(crate) mod variable_store;
