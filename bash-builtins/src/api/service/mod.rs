//! One value for the whole script, in a process of its own. Start with [`Service`]. The
//! functions here are for the code that runs in that process.

mod calls;
mod inside;

pub use crate::unsafe_core::service::caller::Caller;
pub use calls::Service;
pub use inside::{caller, is_cancelled, on_cancel};
