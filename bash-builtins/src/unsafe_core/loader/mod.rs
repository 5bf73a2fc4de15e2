//! Loading, reloading, unloading and exit.

pub(crate) mod cleanup;
pub(crate) mod definition;
pub(crate) mod library;
mod reload;
