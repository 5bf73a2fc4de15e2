//! The way in from bash, and the way out to it.

pub(crate) mod entry;
pub(crate) mod guard;
pub(crate) mod handover;
pub(crate) mod libc_hooks;
pub(crate) mod panic;
