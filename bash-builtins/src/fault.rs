//! The failures of the lower layers. They cost no allocation, and become an
//! [`Error`] or a `VariableError` only at the surface.

use crate::error::{Error, ErrorKind, ShellError};
use std::io;

pub(crate) type Fallible<T> = Result<T, Fault>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    InvalidName,
    CircularReference,
    ElementReference,
    EmptyReference,
    OuterReference,
    Nul,
    EmptyKey,
    BadIndex,
    Subscript,
    ArrayInElement,
    NotNumber,
    Readonly,
    Reserved,
    NotIndexed,
    NotAssociative,
    NotScalar,
    Rejected,
    NotInFunction,
    InAccessor,
    NoShell,
    InService,
    Jump,
    Interrupted,
}

impl Fault {
    pub(crate) fn describe(self) -> (ErrorKind, &'static str) {
        use ErrorKind::*;
        match self {
            Fault::InvalidName => (InvalidName, "not a valid identifier"),
            Fault::CircularReference => (InvalidName, "circular name reference"),
            Fault::ElementReference => (InvalidName, "unsupported reference to an array element"),
            Fault::EmptyReference => (InvalidName, "reference has no target"),
            Fault::OuterReference => (InvalidName, "reference leads to one outside the function"),
            Fault::Nul => (InvalidValue, "bash cannot hold a NUL byte"),
            Fault::EmptyKey => (InvalidValue, "bash cannot hold an empty key"),
            Fault::BadIndex => (InvalidValue, "array index out of range"),
            Fault::Subscript => (
                InvalidName,
                "a subscript is not evaluated: write a decimal index, or `declare -A` the array",
            ),
            Fault::ArrayInElement => (WrongKind, "an element cannot hold an array"),
            Fault::NotNumber => (
                InvalidValue,
                "an integer variable takes only a decimal number",
            ),
            Fault::Readonly => (Readonly, "readonly variable"),
            Fault::Reserved => (Readonly, "variable is reserved by the shell"),
            Fault::NotIndexed => (WrongKind, "not an indexed array"),
            Fault::NotAssociative => (WrongKind, "not an associative array"),
            Fault::NotScalar => (WrongKind, "variable is an array"),
            Fault::Rejected => (Failed, "the variable has refused the value"),
            Fault::NotInFunction => (Unavailable, "a local variable needs a function"),
            Fault::InAccessor => (
                Unavailable,
                "not possible while a dynamic variable is in use",
            ),
            Fault::NoShell => (
                Unavailable,
                "the shell is only available on its own thread, in bash",
            ),
            Fault::InService => (
                Unavailable,
                "the shell is not available in a service: pass what is needed as an argument",
            ),
            Fault::Jump => (Jump, "the shell is leaving the builtin"),
            Fault::Interrupted => (Interrupted, "interrupted"),
        }
    }

    #[cold]
    fn into_shell_error(self) -> ShellError {
        let (kind, message) = self.describe();
        ShellError::new(kind, message.to_owned())
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        fault.into_shell_error().into()
    }
}

impl From<Fault> for io::Error {
    // Never `io::ErrorKind::Interrupted`, on which the standard library retries.
    fn from(fault: Fault) -> io::Error {
        io::Error::other(fault.into_shell_error())
    }
}
