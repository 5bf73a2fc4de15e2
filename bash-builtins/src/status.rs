//! Exit statuses.

use std::ffi::c_int;
use std::fmt;

/// An exit status: what `$?` can hold.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::Status;
///
/// let status: Status = sh.eval("(exit 3)")?;
/// assert_eq!(status, Status::new(3));
/// assert_eq!(status.code(), 3);
/// assert!(!status.is_success());
/// assert_eq!(Status::from(false), Status::FAILURE);
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Status(u8);

impl Status {
    /// 0.
    pub const SUCCESS: Status = Status(0);
    /// 1.
    pub const FAILURE: Status = Status(1);
    /// 2, for a wrong command line.
    pub const USAGE: Status = Status(2);

    pub(crate) const PANIC: Status = Status(101);
    pub(crate) const INTERRUPTED: Status = Status(130);

    /// The status with this number.
    ///
    /// ```
    /// assert!(bash_builtins::Status::new(0).is_success());
    /// ```
    pub const fn new(code: u8) -> Status {
        Status(code)
    }

    /// The number.
    ///
    /// ```
    /// assert_eq!(bash_builtins::Status::USAGE.code(), 2);
    /// ```
    pub const fn code(self) -> u8 {
        self.0
    }

    /// Whether it is 0.
    ///
    /// ```
    /// assert!(!bash_builtins::Status::FAILURE.is_success());
    /// ```
    pub const fn is_success(self) -> bool {
        self.0 == 0
    }

    /// Reads the result of a builtin. A failure never becomes a success.
    pub(crate) fn from_raw(raw: c_int) -> Status {
        match raw {
            0..=255 => Status(raw as u8),
            bash_sys::EX_BADSYNTAX | bash_sys::EX_USAGE => Status::USAGE,
            // As `return -1` gives 255.
            ..0 if raw as u8 != 0 => Status(raw as u8),
            _ => Status::FAILURE,
        }
    }
}

impl From<u8> for Status {
    fn from(code: u8) -> Status {
        Status(code)
    }
}

impl From<bool> for Status {
    fn from(success: bool) -> Status {
        Status(u8::from(!success))
    }
}

impl From<()> for Status {
    fn from((): ()) -> Status {
        Status::SUCCESS
    }
}

impl From<Status> for c_int {
    fn from(status: Status) -> c_int {
        status.0.into()
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
