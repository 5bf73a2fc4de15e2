//! For the code that runs inside a [`Service`](crate::Service): who is calling, and whether
//! the call has been cancelled.

pub(crate) mod calls;
mod inside;

pub use crate::unsafe_core::service::caller::Caller;
pub use inside::{caller, is_cancelled, on_cancel};
