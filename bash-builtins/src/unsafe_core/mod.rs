//! The crate's `unsafe` code, except for the unsafe functions of the 0.4.1 interface. One
//! concern has one folder, whose `mod.rs` is its guide. `docs/architecture.md` has the rules
//! that they rely on.
//!
//! Each paragraph below is a layer, and may use only itself and those above it on this page.

// The proof of the shell's thread, a lock, and the state of the running call.
pub(crate) mod frame;
pub(crate) mod shell;
mod spin_lock;
pub(crate) mod subcommand;

// Strings and lists that pass between bash and Rust, and the allocator.
pub(crate) mod memory;

// The private libc: descriptors, signals, standard streams, the environment and threads.
pub(crate) mod interpose;

// The way in from bash, and the way out to it.
pub(crate) mod call;

// Loading, reloading, unloading and exit.
pub(crate) mod loader;

// Bash's variables, changed in place.
pub(crate) mod variables;

// Bash's other functions and globals, and the processes that the SDK forks.
pub(crate) mod bash;
pub(crate) mod process;

// Values in a process of their own.
#[cfg(feature = "service")]
pub(crate) mod service;
