//! The methods of [`Shell`](crate::Shell) that run code or reach its state.

pub(crate) mod callback;
pub(crate) mod capture;
pub(crate) mod code;
mod expand;
#[cfg(feature = "log")]
mod forward_log;
mod guest;
mod history;
mod quote;
mod settings;
pub(crate) mod situation;
mod waiting;
