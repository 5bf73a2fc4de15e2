//! Write bash loadable builtins in safe Rust.
//!
//! Build a `cdylib`, load it with `enable -f`, and its functions run inside the
//! shell: with its variables, and without a fork. One binary runs on bash 4.4 to
//! 5.3.
//!
//! ```
//! use bash_builtins::{Result, Shell, builtin};
//!
//! /// Split TEXT into the array VAR.
//! #[builtin]
//! fn split(
//!     sh: &Shell,
//!     /// Split at SEPARATOR.
//!     #[opt = 's']
//!     #[default = ","]
//!     separator: &str,
//!     var: &str,
//!     text: &str,
//! ) -> Result<()> {
//!     sh.var(var).set_list(text.split(separator))
//! }
//! ```
//!
//! ```console
//! $ split -s : dirs /bin:/sbin; echo "${dirs[1]}"
//! /sbin
//! ```
//!
//! | To | See |
//! |---|---|
//! | define a builtin | [`macro@builtin`], or [`Builtin`] for the form of bash-builtins 0.4.1 |
//! | use variables | [`Shell::var`] and [`var`] |
//! | run shell code | [`Shell::eval`], [`Shell::call`] |
//! | read and write | [`Shell::stdin`], [`Shell::stdout`] |
//! | keep state | [`State`], [`StateMut`] |
//! | extend an interactive shell | [`completion`], [`hooks`], [`keys`], [`Shell::add_prompt_segment`] |
//!
//! # Features
//!
//! - `clap`: a parameter that derives `clap::Parser` is the command line.
//! - `serde`: `var::Serde` puts structs, maps and sequences in arrays.
//! - `anyhow`: `?` turns an [`Error`] into an `anyhow::Error`.
//! - `allow-panic-abort`: accepts `panic = "abort"`, under which any panic kills
//!   the shell.

// `unsafe` is confined to the modules that allow it here.
#![deny(unsafe_code)]

#[cfg(all(panic = "abort", not(feature = "allow-panic-abort")))]
compile_error!(
    "with `panic = \"abort\"`, a panic in a builtin kills the user's shell. Remove that setting, \
     or accept it with the feature `allow-panic-abort` of bash-builtins."
);

// Errors, which every layer uses.
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
mod fault;
#[forbid(unsafe_code)]
mod status;

// The way in and the way out.
#[allow(unsafe_code)]
mod boundary;
#[doc(hidden)]
pub mod ffi;

// The safe operations.
#[allow(unsafe_code)]
mod builtin;
#[forbid(unsafe_code)]
pub mod convert;
#[allow(unsafe_code)]
pub mod io;
#[allow(unsafe_code)]
pub mod log;
#[allow(unsafe_code)]
pub mod process;
#[allow(unsafe_code)]
mod shell;
#[allow(unsafe_code)]
mod store;
#[forbid(unsafe_code)]
pub mod var;
#[allow(unsafe_code)]
pub mod variables;

// What is built on them.
#[forbid(unsafe_code)]
mod function;
#[forbid(unsafe_code)]
pub mod handler;
#[forbid(unsafe_code)]
mod plugin;
#[forbid(unsafe_code)]
mod state;

#[forbid(unsafe_code)]
mod macros;

pub use boundary::allocator::Allocator;
pub use boundary::thread::Shell;
pub use builtin::args::Args;
#[doc(hidden)]
pub use builtin::args::BuiltinOptions;
pub use builtin::trait_form::Builtin;
pub use error::{Error, ErrorKind, Result, ShellError};
pub use macros::{BuiltinOptions, Choice, builtin};
pub use plugin::{completion, hooks, keys};
pub use shell::code::{Captured, NO_ARGS};
pub use shell::situation::Version;
pub use state::{State, StateMut};
pub use status::Status;

/// For the code that the macros generate. It changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use crate::builtin::args::reject_option;
    pub use crate::builtin::definition::{Definition, Instance};
    pub use crate::builtin::trait_form::instantiate as instantiate_trait;
    pub use crate::convert::Hint;
    pub use crate::function::choice::{NoSuchChoice, choose};
    pub use crate::function::command_line::{CommandLine, Operand, answer_help};
    pub use crate::function::instance::instantiate as instantiate_function;
    pub use crate::function::outcome::Outcome;
    pub use crate::function::signature::{Arity, Parameter, Signature};
    pub use crate::plugin::completion::grammar::complete_signature;
    pub use bash_builtins_macro::builtin_metadata;
    pub use bash_sys::WORD_LIST;
    pub use std::convert::Infallible;
    pub use std::ffi::{CStr, c_char, c_int};
    pub use std::option::Option::{self, None, Some};
    pub use std::primitive::{str, u8};
    pub use std::result::Result::{self, Err, Ok};
    pub use std::string::String;
    pub use std::vec::Vec;
    pub use std::{assert, concat, format};
}
