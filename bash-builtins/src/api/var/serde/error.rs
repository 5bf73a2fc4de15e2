//! The error that serde's traits ask for.

use crate::error::{Error, ErrorKind};
use std::fmt::{self, Display};

#[derive(Debug)]
pub(super) struct SerdeError(String);

impl SerdeError {
    pub(super) fn nested(what: &str) -> SerdeError {
        SerdeError(format!("{what} does not fit in a flat array"))
    }

    pub(super) fn in_field(self, key: &[u8]) -> SerdeError {
        SerdeError(format!(
            "field `{}`: {}",
            String::from_utf8_lossy(key),
            self.0
        ))
    }

    pub(super) fn into_error(self) -> Error {
        ErrorKind::Conversion.error(format_args!("{self}"))
    }
}

impl Display for SerdeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for SerdeError {}

impl serde::ser::Error for SerdeError {
    fn custom<T: Display>(message: T) -> SerdeError {
        SerdeError(message.to_string())
    }
}

impl serde::de::Error for SerdeError {
    fn custom<T: Display>(message: T) -> SerdeError {
        SerdeError(message.to_string())
    }
}
