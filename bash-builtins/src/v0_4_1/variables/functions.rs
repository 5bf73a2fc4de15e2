//! The functions that copy values in and out.

use crate::fault::{Fallible, Fault};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::{Contents, Key};
use crate::unsafe_core::variables::lookup::{self, Place, Scope};
use crate::unsafe_core::variables::read::{self, GetterPolicy};
use crate::unsafe_core::variables::remove;
use crate::unsafe_core::variables::write::{self, Evaluation};
use std::collections::HashMap;
use std::ffi::CString;
use std::fmt;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A copy of a variable's value.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::variables::{self, Variable};
///
/// sh.eval("sparse=([5]=x)")?;
/// let Some(Variable::Array(items)) = variables::find("sparse") else { panic!() };
/// assert_eq!(items, [(5, c"x".into())]);
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub enum Variable {
    /// A scalar.
    Str(CString),
    /// An indexed array, by rising index.
    Array(Vec<(i64, CString)>),
    /// An associative array.
    Assoc(HashMap<CString, CString>),
}

impl Variable {
    pub(super) fn copy(contents: Contents<'_>) -> Variable {
        match contents {
            Contents::Scalar(text) => Variable::Str(text.to_c_string()),
            Contents::Indexed(array) => {
                let mut items: Vec<(i64, CString)> = Vec::with_capacity(array.len());
                array.for_each(|index, text| items.push((index, text.to_c_string())));
                Variable::Array(items)
            }
            Contents::Associative(table) => {
                let mut items: HashMap<CString, CString> = HashMap::with_capacity(table.len());
                items.extend(
                    table
                        .entries()
                        .map(|(k, v)| (k.to_c_string(), v.to_c_string())),
                );
                Variable::Assoc(items)
            }
        }
    }
}

/// Why a variable was not changed.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::variables::{self, VariableError};
///
/// assert!(matches!(variables::set("a b", "x"), Err(VariableError::InvalidName)));
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub enum VariableError {
    /// The name is no identifier.
    InvalidName,
    /// Bash cannot hold the value, the key or the index.
    InvalidValue,
    /// The variable exists, and is no associative array.
    NotAssocArray,
    /// Any other cause, such as a readonly variable.
    InternalError(&'static str),
}

impl VariableError {
    #[cold]
    fn new(fault: Fault) -> VariableError {
        match fault {
            Fault::InvalidName => VariableError::InvalidName,
            Fault::Nul | Fault::EmptyKey | Fault::BadIndex => VariableError::InvalidValue,
            Fault::NotAssociative => VariableError::NotAssocArray,
            other => VariableError::InternalError(other.describe().1),
        }
    }
}

impl fmt::Display for VariableError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            VariableError::InvalidName => formatter.write_str("invalid variable name"),
            VariableError::InvalidValue => formatter.write_str("invalid variable value"),
            VariableError::NotAssocArray => {
                formatter.write_str("variable is not an associative array")
            }
            VariableError::InternalError(cause) => write!(formatter, "internal error: {cause}"),
        }
    }
}

impl std::error::Error for VariableError {}

/// Runs an operation for a function that returns a [`VariableError`].
#[inline(always)]
pub(super) fn change(
    name: &str,
    operation: impl FnOnce(&Shell, Place<'_>) -> Fallible<()>,
) -> Result<(), VariableError> {
    let change = |sh: &Shell| {
        lookup::with_place(sh, name.as_bytes(), Scope::Visible, |place| {
            operation(sh, place)
        })
    };
    Shell::current()
        .ok_or(Fault::NoShell)
        .and_then(change)
        .map_err(VariableError::new)
}

/// Runs an operation for a function that cannot return an error. A failure becomes
/// `None`.
#[inline(always)]
pub(super) fn query<T>(
    name: &str,
    operation: impl FnOnce(&Shell, Place<'_>) -> Fallible<Option<T>>,
) -> Option<T> {
    let sh: &Shell = shell_or_complain()?;
    lookup::with_place(
        sh,
        name.as_bytes(),
        Scope::Visible,
        #[inline(always)]
        |place| operation(sh, place),
    )
    .ok()?
}

#[inline(always)]
fn inspect<T>(name: &str, inspect: impl FnOnce(Contents<'_>) -> Option<T>) -> Option<T> {
    query(
        name,
        #[inline(always)]
        |sh, place| read::inspect(sh, place, GetterPolicy::Run, inspect),
    )
}

/// The shell, for the functions that have no way to return an error. If it is not
/// available, as on another thread, this prints a message the first time.
#[inline]
fn shell_or_complain() -> Option<&'static Shell> {
    #[cold]
    fn complain() {
        static COMPLAINED: AtomicBool = AtomicBool::new(false);
        if !COMPLAINED.swap(true, Relaxed) {
            message::error(Fault::NoShell.describe().1.as_bytes());
        }
    }

    let sh: Option<&Shell> = Shell::current();
    if sh.is_none() {
        complain();
    }
    sh
}

/// A copy of a variable of any kind; `None` if it is not set.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// assert!(bash_builtins::variables::find("BASH_VERSINFO").is_some());
/// # Ok(()) }
/// ```
pub fn find(name: &str) -> Option<Variable> {
    inspect(name, |contents| Some(Variable::copy(contents)))
}

/// The value of a scalar; `None` if it is not set, or is an array.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("colour=red")?;
/// assert_eq!(bash_builtins::variables::find_as_string("colour"), Some(c"red".into()));
/// # Ok(()) }
/// ```
pub fn find_as_string(name: &str) -> Option<CString> {
    inspect(name, |contents| match contents {
        Contents::Scalar(text) => Some(text.to_c_string()),
        _ => None,
    })
}

/// Assigns as `printf -v` does.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("declare -i total")?;
/// bash_builtins::variables::set("total", "2 + 3")?;
/// assert_eq!(sh.var("total").get()?, Some(5));
/// # Ok(()) }
/// ```
pub fn set<T: AsRef<[u8]>>(name: &str, value: T) -> Result<(), VariableError> {
    fn set(name: &str, value: &[u8]) -> Result<(), VariableError> {
        change(name, |sh, place| {
            write::assign(sh, place, Key::Whole, Text::new(value)?, Evaluation::Allow)
        })
    }
    set(name, value.as_ref())
}

/// Unsets as `unset -v` does, and tells whether a variable was removed.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("loose=1; readonly fixed=1")?;
/// assert!(bash_builtins::variables::unset("loose"));
/// assert!(!bash_builtins::variables::unset("fixed"));
/// # Ok(()) }
/// ```
pub fn unset(name: &str) -> bool {
    query(name, |sh, place| {
        remove::unset(sh, place, Key::Whole).map(Some)
    })
    .unwrap_or(false)
}

/// An element of an indexed array; `None` for any other kind of variable.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("letters=(a b)")?;
/// assert_eq!(bash_builtins::variables::array_get("letters", 1), Some(c"b".into()));
/// # Ok(()) }
/// ```
pub fn array_get(name: &str, index: usize) -> Option<CString> {
    inspect(name, |contents| match contents {
        Contents::Indexed(array) => array.get(index.try_into().ok()?).map(Text::to_c_string),
        _ => None,
    })
}

/// Assigns an element of an indexed array, which is created if it is missing.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::variables::array_set("letters", 2, "c")?;
/// assert_eq!(sh.expand::<String>("${letters[2]}")?, "c");
/// # Ok(()) }
/// ```
pub fn array_set<T: AsRef<[u8]>>(name: &str, index: usize, value: T) -> Result<(), VariableError> {
    fn set(name: &str, index: usize, value: &[u8]) -> Result<(), VariableError> {
        change(name, |sh, place| {
            let key = Key::Index(index.try_into().map_err(|_| Fault::BadIndex)?);
            write::assign(sh, place, key, Text::new(value)?, Evaluation::Allow)
        })
    }
    set(name, index, value.as_ref())
}

/// An element of an associative array; `None` for any other kind of variable.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("declare -A ages=([ada]=36)")?;
/// assert_eq!(bash_builtins::variables::assoc_get("ages", "ada"), Some(c"36".into()));
/// # Ok(()) }
/// ```
pub fn assoc_get<T: AsRef<[u8]>>(name: &str, key: T) -> Option<CString> {
    fn get(name: &str, key: &[u8]) -> Option<CString> {
        inspect(name, |contents| match contents {
            Contents::Associative(table) => table.get(key).map(Text::to_c_string),
            _ => None,
        })
    }
    get(name, key.as_ref())
}

/// Assigns an element of an associative array, which is created if it is missing.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// bash_builtins::variables::assoc_set("ages", "ada", "36")?;
/// assert_eq!(sh.expand::<u32>("${ages[ada]}")?, 36);
/// # Ok(()) }
/// ```
pub fn assoc_set<T0, T1>(name: &str, key: T0, value: T1) -> Result<(), VariableError>
where
    T0: AsRef<[u8]>,
    T1: AsRef<[u8]>,
{
    fn set(name: &str, key: &[u8], value: &[u8]) -> Result<(), VariableError> {
        change(name, |sh, place| {
            write::assign(
                sh,
                place,
                Key::Name(Text::new(key)?),
                Text::new(value)?,
                Evaluation::Allow,
            )
        })
    }
    set(name, key.as_ref(), value.as_ref())
}

/// `$?`, as an exit code. On another thread it is 255.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("(exit 3)")?;
/// assert_eq!(bash_builtins::variables::get_last_exit_status().code(), Some(3));
/// # Ok(()) }
/// ```
pub fn get_last_exit_status() -> ExitStatus {
    let code: u8 = shell_or_complain().map_or(255, |sh| sh.last_status().code());
    ExitStatus::from_raw(i32::from(code) << 8)
}
