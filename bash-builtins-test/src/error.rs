//! The one error type, and its conversion into a failed test.

use std::fmt;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a library could not be built or read. Its text is meant for people.
///
/// ```
/// use bash_builtins_test::Library;
///
/// let error = Library::try_at("missing.so").unwrap_err();
/// assert!(error.to_string().contains("missing.so"));
/// ```
#[derive(Clone)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

// `unwrap` prints this form, and compiler output is unreadable when escaped.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Returns an [`Error`] with a formatted message.
macro_rules! bail {
    ($($format:tt)*) => {
        return Err($crate::error::Error::new(format!($($format)*)))
    };
}
pub(crate) use bail;

pub(crate) trait Context<T> {
    /// Puts what was being done in front of the cause.
    fn context(self, action: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Context<T> for std::result::Result<T, E> {
    fn context(self, action: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| Error(format!("{action}: {cause}")))
    }
}

/// Fails the test at the user's line.
#[track_caller]
pub(crate) fn or_fail<T>(result: Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
