//! What a library adds to an interactive shell.

mod ble;
pub mod completion;
pub mod hooks;
pub mod keys;
mod names;
mod prompt;
mod registry;
mod replaced;
