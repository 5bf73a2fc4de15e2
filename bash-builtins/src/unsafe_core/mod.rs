//! The unsafe core under both interfaces. Little of it is public, and all of it
//! relies on the rules in `docs/architecture.md`.

pub(crate) mod frame;
pub(crate) mod memory;
pub(crate) mod presence;
pub(crate) mod shell;

pub(crate) mod interpose;

pub(crate) mod call;

pub(crate) mod loader;

pub(crate) mod variables;

pub(crate) mod bash;
