//! The Rust side of the private libc.

pub(crate) mod descriptors;
pub(crate) mod environment;
pub(crate) mod signals;
pub(crate) mod stdio;
pub(crate) mod threads;
