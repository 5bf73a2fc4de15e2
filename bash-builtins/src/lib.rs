//! Write bash loadable builtins in safe Rust.
//!
//! Build a `cdylib`, load it with `enable -f`, and its functions run inside the
//! shell: with its variables, and without a fork. One binary runs on bash 4.4 to
//! 5.3.
//!
//! ```
//! use bash_builtins::builtin;
//!
//! /// Split TEXT into parts.
//! #[builtin]
//! fn split<'a>(
//!     /// Split at SEPARATOR.
//!     #[opt = 's']
//!     #[default = ","]
//!     separator: &str,
//!     text: &'a str,
//! ) -> Vec<&'a str> {
//!     text.split(separator).collect()
//! }
//! ```
//!
//! ```console
//! $ split -v dirs -s : /bin:/sbin; echo "${dirs[1]}"
//! /sbin
//! ```
//!
//! | To | See |
//! |---|---|
//! | define a builtin | [`macro@builtin`], or [`Builtin`] for the form of bash-builtins 0.4.1 |
//! | give a result | return it, or take an [`Output`] |
//! | use variables | [`Shell::var`] and [`var`] |
//! | run shell code | [`Shell::eval`], [`Shell::call`], [`Shell::run_command`], [`Shell::subshell`] |
//! | read and write | [`Shell::stdin`], [`Shell::stdout`], [`io`] |
//! | keep state | [`State`], [`StateMut`], [`Handle`], [`PerProcess`] |
//! | share one value with all subshells | `Service`, with the feature `service` |
//! | extend an interactive shell | [`completion`], [`hooks`], [`keys`], [`prompt`], [`Shell::add_prompt_segment`] |
//! | call bash's C functions | [`raw`] |
//!
//! # Features
//!
//! - `clap`: a parameter that derives `clap::Parser` is the command line.
//! - `serde`: `var::Serde` puts structs, maps and sequences in arrays.
//! - `service`: `Service` keeps one value for the whole script, in a process of its own.
//! - `log`: `Shell::forward_log` prints the records of the `log` crate.
//! - `anyhow`: `?` turns an [`Error`] into an `anyhow::Error`.
//! - `bindgen`: `raw::sys::generated` has all that one bash's headers declare.
//! - `allow-panic-abort`: accepts `panic = "abort"`, under which any panic kills
//!   the shell.

// `unsafe` is confined to `unsafe_core`, and to the unsafe functions of the 0.4.1 interface.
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

#[allow(unsafe_code)]
mod unsafe_core;

mod v0_4_1;

#[forbid(unsafe_code)]
mod api;

#[forbid(unsafe_code)]
mod macro_docs;

pub use api::function_form::error_status::ErrorStatus;
pub use api::function_form::output::Output;
pub use api::plugin::registration::Registration;
pub use api::plugin::{completion, hooks, keys, prompt};
#[cfg(feature = "service")]
pub use api::service::{self, calls::Service};
pub use api::shell::call_stack::CallSite;
pub use api::shell::capture::Captured;
pub use api::shell::code::NO_ARGS;
pub use api::shell::history::{HistoryLine, HistoryLines};
pub use api::shell::names::CommandKind;
pub use api::shell::raw;
pub use api::shell::shell_info::Version;
pub use api::state::{Handle, PerProcess, State, StateMut};
pub use api::{handler, io, process, var};
pub use error::{Error, ErrorKind, Result, ShellError};
pub use macro_docs::{BuiltinOptions, Choice, builtin};
pub use status::Status;
pub use unsafe_core::memory::Allocator;
pub use unsafe_core::shell::Shell;
pub use v0_4_1::args::Args;
#[doc(hidden)]
pub use v0_4_1::args::BuiltinOptions;
#[doc(hidden)]
pub use v0_4_1::ffi;
pub use v0_4_1::trait_form::Builtin;
pub use v0_4_1::{convert, log, variables};

/// For the code that the macros generate. It changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use crate::api::function_form::choice::{NoSuchChoice, choose};
    pub use crate::api::function_form::command_line::{
        CommandLine, Operand, answer_help, take_output_option,
    };
    pub use crate::api::function_form::error_status::{Chooser, with_chosen};
    pub use crate::api::function_form::instance::{
        instantiate as instantiate_function, run_function,
    };
    pub use crate::api::function_form::outcome::{Outcome, never, only_status, shape_of};
    pub use crate::api::function_form::output::{finish_output, new_output};
    pub use crate::api::function_form::signature::{
        Action, Arity, OutputOption, Parameter, Signature,
    };
    pub use crate::api::plugin::completion::grammar::complete_signature;
    pub use crate::api::state::prepare_for_new_state;
    pub use crate::api::var::to_value::Shape;
    pub use crate::unsafe_core::loader::definition::Definition;
    pub use crate::unsafe_core::loader::instance::Instance;
    pub use crate::v0_4_1::args::reject_option;
    pub use crate::v0_4_1::convert::Hint;
    pub use crate::v0_4_1::trait_form::instantiate as instantiate_trait;
    pub use bash_builtins_macro::builtin_metadata;
    pub use bash_sys::WORD_LIST;
    pub use std::convert::Infallible;
    pub use std::ffi::{CStr, c_char, c_int};
    pub use std::option::Option::{self, None, Some};
    pub use std::primitive::{bool, str, u8};
    pub use std::result::Result::{self, Err, Ok};
    pub use std::string::String;
    pub use std::vec::Vec;
    pub use std::{assert, concat, format, matches};
}
