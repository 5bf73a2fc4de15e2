//! Dynamic variables whose getter and setter are the methods of a trait.

use super::functions::{VariableError, change};
use crate::error::Result as ShellResult;
use crate::unsafe_core::interpose::raw_io;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::{Key, Kind};
use crate::unsafe_core::variables::dynamic::{self, Accessors, Behaviour, GetterValue};
use std::cell::RefCell;
use std::ffi::{CStr, CString};

/// The reads and writes of a variable that is given to [`bind`].
///
/// Both methods may use variables, their own included, but cannot run shell code
/// or create an associative array.
/// A panic prints `dynamic variable unavailable`, and the variable keeps its value.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::variables::{self, DynamicVariable};
/// use std::ffi::{CStr, CString};
///
/// struct Backwards(Vec<u8>);
///
/// impl DynamicVariable for Backwards {
///     fn get(&mut self) -> Option<CString> {
///         CString::new(self.0.clone()).ok()
///     }
///
///     fn set(&mut self, value: &CStr) {
///         self.0 = value.to_bytes().iter().rev().copied().collect();
///     }
/// }
///
/// variables::bind("BACKWARDS", Backwards(Vec::new()))?;
/// sh.eval("BACKWARDS=abc")?;
/// assert_eq!(sh.expand::<String>("$BACKWARDS")?, "cba");
/// # Ok(()) }
/// ```
pub trait DynamicVariable {
    /// Runs at each read. `None` reads as empty.
    fn get(&mut self) -> Option<CString>;

    /// Runs instead of each assignment.
    fn set(&mut self, value: &CStr);
}

struct Adapter<V>(V);

impl<V: DynamicVariable> Accessors for Adapter<V> {
    fn get(&mut self, sh: &Shell) -> ShellResult<GetterValue> {
        raw_io::prepare_for_value(sh, &self.0);
        Ok(GetterValue::Text(self.0.get().unwrap_or_default()))
    }

    fn set(&mut self, sh: &Shell, _: Key<'_>, value: &CStr) -> ShellResult<()> {
        raw_io::prepare_for_value(sh, &self.0);
        self.0.set(value);
        Ok(())
    }
}

/// Makes a variable dynamic, until it is unset or the library is unloaded.
///
/// It fails for a readonly variable, and for those that configure bash, such as
/// `IFS` and `PATH`.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// # use bash_builtins::variables::{self, DynamicVariable};
/// # use std::ffi::{CStr, CString};
/// struct Answer;
///
/// impl DynamicVariable for Answer {
///     fn get(&mut self) -> Option<CString> {
///         Some(c"42".into())
///     }
///
///     fn set(&mut self, _: &CStr) {}
/// }
///
/// variables::bind("ANSWER", Answer)?;
/// assert_eq!(sh.arith("ANSWER / 2")?, 21);
/// # Ok(()) }
/// ```
pub fn bind(name: &str, dynvar: impl DynamicVariable + 'static) -> Result<(), VariableError> {
    let behaviour = Behaviour::Accessors(Kind::Scalar, RefCell::new(Box::new(Adapter(dynvar))));
    change(name, |sh, place| dynamic::bind(sh, place, behaviour))
}
