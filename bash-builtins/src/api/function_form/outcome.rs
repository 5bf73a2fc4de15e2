//! What a function may return.

use crate::error::{Error, Result};
use crate::status::Status;
use std::error::Error as StdError;
use std::ops::Deref;

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a builtin cannot return `{Self}`",
    note = "return `()`, `bool`, `Status`, or a `Result` of one of them"
)]
pub trait Outcome<Via = Plain> {
    fn into_status(self) -> Result<Status>;
}

// These markers keep the impls of `Outcome` from overlapping. The compiler infers which applies.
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

/// An error type of your own that chooses its exit status.
///
/// It counts where the type is the error of a `#[builtin]` function's result. On its way
/// into another error type, pass the status to [`Error::with_status`].
///
/// ```
/// use bash_builtins::{ErrorStatus, Status, builtin};
///
/// #[derive(Debug)]
/// struct NoSuchKey(String);
///
/// impl std::fmt::Display for NoSuchKey {
///     fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
///         write!(formatter, "{}: no such key", self.0)
///     }
/// }
///
/// impl std::error::Error for NoSuchKey {}
///
/// impl ErrorStatus for NoSuchKey {
///     fn status(&self) -> Status {
///         Status::new(4)
///     }
/// }
///
/// #[builtin]
/// fn look_up(key: String) -> Result<(), NoSuchKey> {
///     Err(NoSuchKey(key))
/// }
/// ```
///
/// ```console
/// $ look_up colour; echo $?
/// bash: look_up: colour: no such key
/// 4
/// ```
pub trait ErrorStatus {
    /// The status of the builtin that returns this error.
    ///
    /// ```
    /// # use bash_builtins::{ErrorStatus, Status};
    /// struct Offline;
    ///
    /// impl ErrorStatus for Offline {
    ///     fn status(&self) -> Status {
    ///         Status::new(69)
    ///     }
    /// }
    /// ```
    fn status(&self) -> Status;
}

/// Asks a result for its status. Where its own method does not apply, the compiler
/// goes on to that of `NoChoice`.
pub struct Chooser<'a, R>(pub &'a R);

pub struct NoChoice;

impl<T, E: ErrorStatus> Chooser<'_, std::result::Result<T, E>> {
    pub fn chosen_status(&self) -> Option<Status> {
        self.0.as_ref().err().map(E::status)
    }
}

impl<R> Deref for Chooser<'_, R> {
    type Target = NoChoice;

    fn deref(&self) -> &NoChoice {
        &NoChoice
    }
}

impl NoChoice {
    pub fn chosen_status(&self) -> Option<Status> {
        None
    }
}

#[inline]
pub fn with_chosen(chosen: Option<Status>, result: Result<Status>) -> Result<Status> {
    match chosen {
        Some(status) => result.map_err(|error| error.with_status(status)),
        None => result,
    }
}
