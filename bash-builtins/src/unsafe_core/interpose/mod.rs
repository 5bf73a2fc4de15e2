//! The Rust side of the private libc.
//!
//! Ordinary crates open files, print, start threads and read the environment without
//! knowing that they run in a shell. So each library has its own definitions of those libc
//! functions (`bash-sys/c/private.c`), which call the hooks that are set here. Whatever a
//! hook changes in the process, `call::handover` restores before bash runs.

// What the library has been seen to use.
pub(crate) mod in_use;

// Four concerns that need no other.
pub(crate) mod descriptors;
pub(super) mod directory;
pub(crate) mod environment;
pub(crate) mod signals;

// Reading and writing need descriptors and signals.
pub(crate) mod stdio;

// Each of these prepares several of the above.
pub(crate) mod raw_io;
pub(super) mod spawn;
pub(crate) mod threads;

use super::shell::Shell;

/// Sets the hooks, when the first builtin is loaded. They stay until the library is unmapped.
pub(super) fn install_hooks(sh: &Shell) {
    descriptors::install_hooks();
    directory::install_hooks();
    signals::install_hooks();
    stdio::install_hooks(sh);
    environment::install_hooks();
    raw_io::install_hooks();
    spawn::install_hooks();
    threads::install_hooks();
}
