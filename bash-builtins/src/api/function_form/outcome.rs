//! What a function may return.

use crate::error::{Error, Result};
use crate::status::Status;
use std::error::Error as StdError;

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a builtin cannot return `{Self}`",
    note = "return `()`, `bool`, `Status`, or a `Result` of one of them"
)]
pub trait Outcome<Via = Plain> {
    fn into_status(self) -> Result<Status>;
}

// They keep the implementations apart, and the compiler infers which one applies.
pub enum Plain {}
pub enum Convertible {}
pub enum Boxed {}

macro_rules! plain_outcome {
    ($($type:ty),*) => {$(
        impl Outcome for $type {
            #[inline]
            fn into_status(self) -> Result<Status> {
                Ok(self.into())
            }
        }
    )*};
}

plain_outcome!((), bool, Status);

impl<T: Outcome, E: Into<Box<dyn StdError>> + 'static> Outcome<Convertible>
    for std::result::Result<T, E>
{
    #[inline]
    fn into_status(self) -> Result<Status> {
        self.map_err(Error::adopt)?.into_status()
    }
}

/// The standard library has no `From` that drops these bounds.
macro_rules! boxed_outcome {
    ($($error:ty),*) => {$(
        impl<T: Outcome> Outcome<Boxed> for std::result::Result<T, Box<$error>> {
            #[inline]
            fn into_status(self) -> Result<Status> {
                self.map_err(|error| Error::GenericError(error))?.into_status()
            }
        }
    )*};
}

boxed_outcome!(dyn StdError + Send, dyn StdError + Send + Sync);
