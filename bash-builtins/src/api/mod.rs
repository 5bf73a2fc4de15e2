//! Today's API: the methods of `Shell`, and what is built on them.

// The safe operations.
#[allow(unsafe_code)]
pub mod io;
#[allow(unsafe_code)]
pub mod process;
#[allow(unsafe_code)]
pub(crate) mod shell;
#[forbid(unsafe_code)]
pub mod var;

// What is built on them.
#[forbid(unsafe_code)]
pub(crate) mod function_form;
#[forbid(unsafe_code)]
pub mod handler;
#[forbid(unsafe_code)]
pub(crate) mod plugin;
#[forbid(unsafe_code)]
pub(crate) mod state;
