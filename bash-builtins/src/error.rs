//! The error of a builtin, and the typed error that travels inside it.

use crate::status::Status;
use std::any::Any;
use std::error::Error as StdError;
use std::ffi::c_int;
use std::{fmt, io, iter};

/// The result of a builtin, and of an operation on the shell.
///
/// ```
/// fn parse(text: &str) -> bash_builtins::Result<u8> {
///     Ok(text.parse()?)
/// }
/// assert!(parse("256").is_err());
/// ```
pub type Result<T> = std::result::Result<T, Error>;

/// Why a builtin failed. `?` makes one from any standard error.
///
/// ```
/// use bash_builtins::Error;
///
/// let error: Error = "x".parse::<u8>().unwrap_err().into();
/// assert_eq!(error.to_string(), "invalid digit found in string");
/// assert_eq!(Error::ExitCode(3).to_string(), "exit code 3");
/// ```
#[derive(Debug)]
pub enum Error {
    /// The command line is wrong. It prints nothing, and gives status 2.
    Usage,
    /// It prints nothing, and gives this status.
    ///
    /// What `$?` cannot hold becomes 1, except that 257 and 258 give 2, and a
    /// negative number wraps as in `return -1`.
    ExitCode(c_int),
    /// It prints the message, and gives status 1, or the builtin's `error_status`. Failures
    /// of the SDK itself are a [`ShellError`] in here.
    GenericError(Box<dyn StdError>),
}

impl Error {
    /// An error from a message, a boxed error or an `anyhow::Error`.
    ///
    /// ```
    /// let error = bash_builtins::Error::new("no such row");
    /// assert_eq!(error.to_string(), "no such row");
    /// ```
    pub fn new(error: impl Into<Box<dyn StdError>>) -> Error {
        Error::GenericError(error.into())
    }

    /// What kind of failure of the SDK this is, if it is one.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::ErrorKind;
    ///
    /// let error = sh.var("not a name").set(1).unwrap_err();
    /// assert_eq!(error.kind(), Some(ErrorKind::InvalidName));
    /// # Ok(()) }
    /// ```
    pub fn kind(&self) -> Option<ErrorKind> {
        self.as_shell_error().map(ShellError::kind)
    }

    /// The same message, with a status of its own. An error that prints nothing, such
    /// as that of Ctrl-C, stays as it is.
    ///
    /// ```
    /// use bash_builtins::{Error, Result, builtin};
    ///
    /// #[builtin]
    /// fn find_user(name: &str) -> Result<()> {
    ///     Err(Error::new(format!("{name}: no such user")).with_status(67))
    /// }
    /// ```
    ///
    /// ```console
    /// $ find_user ada; echo $?
    /// bash: find_user: ada: no such user
    /// 67
    /// ```
    #[must_use]
    pub fn with_status(self, status: impl Into<Status>) -> Error {
        if !self.print_on_return() {
            return self;
        }
        let status: Option<Status> = Some(status.into());
        ShellError {
            status,
            ..self.into()
        }
        .into()
    }

    #[doc(hidden)]
    pub fn print_on_return(&self) -> bool {
        matches!(self, Error::GenericError(_))
            && self.as_shell_error().is_none_or(|error| !error.is_silent)
    }

    #[doc(hidden)]
    pub fn exit_code(&self) -> c_int {
        self.own_exit_code().unwrap_or(Status::FAILURE.into())
    }

    /// It is `None` for an ordinary failure, whose status is the builtin's to choose.
    pub(crate) fn own_exit_code(&self) -> Option<c_int> {
        match self {
            Error::Usage => Some(bash_sys::EX_USAGE),
            Error::ExitCode(code) => Some(*code),
            Error::GenericError(_) => self.as_shell_error()?.status.map(c_int::from),
        }
    }

    /// Keeps the status of our own error, also after its trip through anyhow.
    #[cold]
    pub(crate) fn adopt<E: Into<Box<dyn StdError>> + 'static>(error: E) -> Error {
        let mut error: Option<E> = Some(error);
        let any: &mut dyn Any = &mut error;
        if let Some(ours) = any.downcast_mut::<Option<Error>>().and_then(Option::take) {
            return ours;
        }
        #[cfg(feature = "anyhow")]
        if let Some(foreign) = any
            .downcast_mut::<Option<anyhow::Error>>()
            .and_then(Option::take)
        {
            return Error::GenericError(
                foreign.reallocate_into_boxed_dyn_error_without_backtrace(),
            );
        }
        error.map_or(Error::ExitCode(1), Error::new)
    }

    fn as_shell_error(&self) -> Option<&ShellError> {
        let Error::GenericError(error) = self else {
            return None;
        };
        match error.downcast_ref::<io::Error>() {
            Some(wrapper) => wrapper.get_ref()?.downcast_ref(),
            None => error.downcast_ref(),
        }
    }

    /// Its own message, and then that of each cause.
    pub(crate) fn messages(&self) -> impl Iterator<Item = String> {
        let cause: Option<&dyn StdError> = match self {
            Error::GenericError(error) => error.source(),
            _ => None,
        };
        // The bound ends a chain that leads back to itself.
        let causes = iter::successors(cause, |&error| error.source()).take(64);
        iter::once(self.to_string()).chain(causes.map(ToString::to_string))
    }

    /// The message, followed by those of its causes.
    pub(crate) fn with_causes(&self) -> String {
        let join = |text: String, message: String| match text.strip_suffix(&message) {
            // Some errors repeat their cause in their own message.
            Some(before) if before.is_empty() || before.ends_with(": ") => text,
            _ => format!("{text}: {message}"),
        };
        self.messages().reduce(join).unwrap_or_default()
    }

    /// Says what the error is about, and keeps its kind.
    pub(crate) fn about(self, subject: fmt::Arguments<'_>, default: ErrorKind) -> Error {
        if !self.print_on_return() {
            return self;
        }
        let kind: ErrorKind = self.kind().unwrap_or(default);
        ShellError {
            status: self.own_exit_code().map(Status::from_raw),
            ..ShellError::new(kind, format!("{subject}: {}", self.with_causes()))
        }
        .into()
    }
}

impl Status {
    /// Turns a failure into an error, which ends the builtin with this status and
    /// no message.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn twice(sh: &bash_builtins::Shell, function: &str) -> bash_builtins::Result<()> {
    ///     sh.call(function, [1])?.check()?;
    ///     sh.call(function, [2])?.check()
    /// }
    /// ```
    ///
    /// ```console
    /// $ f() { echo $1; return 7; }; twice f; echo $?
    /// 1
    /// 7
    /// ```
    pub fn check(self) -> Result<()> {
        match self {
            Status::SUCCESS => Ok(()),
            failure => Err(Error::ExitCode(failure.into())),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Usage => formatter.write_str("usage error"),
            Error::ExitCode(code) => write!(formatter, "exit code {code}"),
            Error::GenericError(error) => error.fmt(formatter),
        }
    }
}

impl<E: StdError + 'static> From<E> for Error {
    fn from(error: E) -> Error {
        Error::GenericError(Box::new(error))
    }
}

impl From<Error> for Box<dyn StdError> {
    fn from(error: Error) -> Self {
        match error {
            Error::GenericError(error) => error,
            other => Box::new(ShellError::from(other)),
        }
    }
}

impl From<Error> for Box<dyn StdError + Send + Sync> {
    fn from(error: Error) -> Self {
        Box::new(ShellError::from(error))
    }
}

#[cfg(feature = "anyhow")]
impl From<Error> for anyhow::Error {
    fn from(error: Error) -> Self {
        anyhow::Error::new(ShellError::from(error))
    }
}

/// The kinds of [`ShellError`].
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::ErrorKind;
///
/// sh.eval("readonly fixed=1")?;
/// assert_eq!(sh.var("fixed").set(2).unwrap_err().kind(), Some(ErrorKind::Readonly));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A name is malformed, or a reference leads nowhere.
    InvalidName,
    /// Bash cannot hold a value, a key or an index.
    InvalidValue,
    /// A value does not convert to the type that was asked for.
    Conversion,
    /// The variable cannot be changed.
    Readonly,
    /// The variable is another kind of array.
    WrongKind,
    /// There is no such function, builtin, option, signal or state.
    NotFound,
    /// An outer call is using it.
    Busy,
    /// A panic left it in an unknown state.
    Poisoned,
    /// It cannot be done here: on this thread, in a getter, or in this bash.
    Unavailable,
    /// The shell is on its way out of the builtin, after `exit`, `return`,
    /// `set -e` or a fatal error. Return: it goes on even if this is ignored.
    Jump,
    /// Ctrl-C was pressed, or a fatal signal arrived.
    Interrupted,
    /// Bash has refused, and has printed why.
    Failed,
    /// The error is not the SDK's own.
    Other,
    /// A time limit has passed. It prints nothing, and gives status 142, as
    /// `read -t` does.
    TimedOut,
    /// A service has crashed, has been killed or has failed to start. The message says which.
    ServiceEnded,
}

impl ErrorKind {
    /// A kind that is missing here would become `Other` when a service returns it.
    #[cfg(feature = "service")]
    pub(crate) const ALL: [ErrorKind; 15] = {
        use ErrorKind::*;
        [
            InvalidName,
            InvalidValue,
            Conversion,
            Readonly,
            WrongKind,
            NotFound,
            Busy,
            Poisoned,
            Unavailable,
            Jump,
            Interrupted,
            Failed,
            Other,
            TimedOut,
            ServiceEnded,
        ]
    };

    #[cold]
    pub(crate) fn error(self, message: fmt::Arguments<'_>) -> Error {
        ShellError::new(self, fmt::format(message)).into()
    }
}

/// A failure of the SDK, found by downcasting [`Error::GenericError`].
///
/// Unlike [`Error`], it is a standard error that is `Send` and `Sync`, so
/// converting to it opens the way to other error types.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::{ErrorKind, ShellError};
///
/// let error = ShellError::from(sh.call("missing", ["x"]).unwrap_err());
/// assert_eq!(error.kind(), ErrorKind::NotFound);
/// assert_eq!(error.to_string(), "missing: not a function");
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct ShellError {
    pub(crate) kind: ErrorKind,
    pub(crate) message: String,
    /// `None` unless it has been chosen for this very error.
    pub(crate) status: Option<Status>,
    /// Whether there is nothing left to print.
    pub(crate) is_silent: bool,
}

impl ShellError {
    pub(crate) fn new(kind: ErrorKind, message: String) -> ShellError {
        let status: Option<Status> = match kind {
            ErrorKind::Interrupted => Some(Status::INTERRUPTED),
            ErrorKind::TimedOut => Some(Status::new(142)),
            _ => None,
        };
        ShellError {
            kind,
            message,
            status,
            is_silent: status.is_some() || matches!(kind, ErrorKind::Jump | ErrorKind::Failed),
        }
    }

    /// What went wrong.
    ///
    /// ```
    /// use bash_builtins::{Error, ErrorKind, ShellError};
    ///
    /// assert_eq!(ShellError::from(Error::new("mine")).kind(), ErrorKind::Other);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<Error> for ShellError {
    fn from(error: Error) -> ShellError {
        ShellError {
            kind: error.kind().unwrap_or(ErrorKind::Other),
            message: error.with_causes(),
            status: error.own_exit_code().map(Status::from_raw),
            is_silent: !error.print_on_return(),
        }
    }
}

impl fmt::Display for ShellError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl StdError for ShellError {}

/// The system's text for an `errno`, as bash prints it: with no number after it.
pub(crate) fn describe_errno(errno: c_int) -> String {
    let mut text: String = io::Error::from_raw_os_error(errno).to_string();
    text.truncate(text.rfind(" (os error").unwrap_or(text.len()));
    text
}

/// An I/O error that reads `SUBJECT: REASON`, as those of bash do.
pub(crate) fn io_error_about(subject: fmt::Arguments<'_>, error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(errno) => io::Error::new(
            error.kind(),
            format!("{subject}: {}", describe_errno(errno)),
        ),
        None => error,
    }
}
