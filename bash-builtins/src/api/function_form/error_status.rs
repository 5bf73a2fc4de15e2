//! Lets the type of a function's error choose the status.

use crate::error::Result;
use crate::status::Status;
use std::ops::Deref;

/// An error type of your own that chooses its exit status.
///
/// It counts where the type is the error of a `#[builtin]` function's result. On its way
/// into another error type, and in an item of an iterator, pass the status to
/// [`Error::with_status`](crate::Error::with_status).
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

pub trait HasErrorStatus {
    fn error_status(&self) -> Option<Status>;
}

impl<T, E: ErrorStatus> HasErrorStatus for std::result::Result<T, E> {
    fn error_status(&self) -> Option<Status> {
        self.as_ref().err().map(E::status)
    }
}

impl<R: HasErrorStatus> HasErrorStatus for Option<R> {
    fn error_status(&self) -> Option<Status> {
        self.as_ref()?.error_status()
    }
}

impl<R: HasErrorStatus> Chooser<'_, R> {
    pub fn chosen_status(&self) -> Option<Status> {
        self.0.error_status()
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
