//! The border between bash and Rust: the way in, the way out, the thread check
//! and unloading. Everything above relies on what is kept here.

pub(crate) mod allocator;
pub(crate) mod background_work;
pub(crate) mod cleanup;
pub(crate) mod descriptors;
pub(crate) mod entry;
pub(crate) mod environment;
mod file_locks;
pub(crate) mod frame;
pub(crate) mod guard;
pub(crate) mod libc_hooks;
pub(crate) mod library;
pub(crate) mod memory;
pub(crate) mod message;
pub(crate) mod other_threads;
pub(crate) mod output;
pub(crate) mod panic;
pub(crate) mod presence;
pub(crate) mod quiet_signals;
pub(crate) mod read_ahead;
pub(crate) mod signals;
pub(crate) mod thread;
pub(crate) mod visit;
pub(crate) mod waits;
