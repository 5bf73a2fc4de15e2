//! A builtin as a function: what the code that `#[builtin]` generates calls.

// These items are `pub` only for the generated code, which reaches them through `__private`.
#![allow(missing_docs)]

pub(crate) mod choice;
#[cfg(feature = "clap")]
pub(crate) mod clap_parser;
pub(crate) mod command_line;
pub(crate) mod error_status;
mod help;
pub(crate) mod instance;
pub(crate) mod outcome;
pub(crate) mod output;
mod prepare;
pub(crate) mod signature;
mod wrong_subcommand;
