//! Today's API: the methods of `Shell`, and what is built on them.

// The operations on the shell.
pub mod io;
pub mod process;
pub(crate) mod shell;
pub mod var;

// What is built on them.
pub(crate) mod function_form;
pub mod handler;
pub(crate) mod plugin;
#[cfg(feature = "service")]
pub mod service;
pub(crate) mod state;
