//! The interface of bash-builtins 0.4.1. Today's API shares its `Args`, its
//! conversions and its messages.

#[allow(unsafe_code)]
pub(crate) mod args;
#[forbid(unsafe_code)]
pub mod convert;
#[doc(hidden)]
pub mod ffi;
#[forbid(unsafe_code)]
pub mod log;
#[forbid(unsafe_code)]
pub(crate) mod trait_form;
#[allow(unsafe_code)]
pub mod variables;
