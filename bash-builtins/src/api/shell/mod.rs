//! The methods of [`Shell`](crate::Shell) that run code or reach its state.

pub(crate) mod call_stack;
mod callback;
pub(crate) mod capture;
pub(crate) mod code;
mod command;
mod expand;
mod fields;
#[cfg(feature = "log")]
mod forward_log;
pub(crate) mod history;
pub(crate) mod names;
mod other_crates;
mod patterns;
mod quote;
pub mod raw;
mod settings;
pub(crate) mod shell_info;
mod subshell;
mod waiting;
