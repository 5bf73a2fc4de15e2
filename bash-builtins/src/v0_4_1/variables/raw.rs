//! Unsafe access to a variable in bash's own memory, without copying its value.

use super::functions::{Variable, query};
use crate::unsafe_core::variables::arrays::{Contents, Kind};
use crate::unsafe_core::variables::read;
use crate::unsafe_core::variables::shell_var::ShellVar;
use std::ffi::{CStr, CString, c_char};

/// A pointer to a variable of bash, which saves copying its value.
///
/// # Safety
///
/// Any shell code and any write may free the variable. Its methods, and what they
/// lend, must not be used after either.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.eval("text=abc; list=(a); declare -A map=([k]=v)")?;
/// let raw = |name| bash_builtins::variables::find_raw(name).unwrap();
/// // SAFETY: nothing runs or writes between the lookups and the reads.
/// unsafe {
///     assert_eq!(raw("text").as_str(), Some(c"abc"));
///     assert!(raw("list").is_array() && raw("map").is_assoc());
///     assert_eq!(raw("list").array_items(), [(0, c"a".into())]);
///     assert_eq!(raw("map").assoc_items().count(), 1);
///     println!("{:?}", raw("map").get());
/// }
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct RawVariable(ShellVar);

/// The variable of that name, even if it is declared but not set.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// assert!(bash_builtins::variables::find_raw("never_declared").is_none());
/// # Ok(()) }
/// ```
pub fn find_raw(name: &str) -> Option<RawVariable> {
    query(name, read::shell_var).map(RawVariable)
}

impl RawVariable {
    /// Whether it is an indexed array.
    ///
    /// # Safety
    ///
    /// See [`RawVariable`], which has the example.
    pub unsafe fn is_array(&self) -> bool {
        self.0.kind() == Kind::Indexed
    }

    /// Whether it is an associative array.
    ///
    /// # Safety
    ///
    /// See [`RawVariable`], which has the example.
    pub unsafe fn is_assoc(&self) -> bool {
        self.0.kind() == Kind::Associative
    }

    /// A copy of the value, which is empty if the variable is not set.
    ///
    /// # Safety
    ///
    /// See [`RawVariable`], which has the example.
    pub unsafe fn get(&self) -> Variable {
        self.0
            .storage()
            .map_or(Variable::Str(CString::default()), Variable::copy)
    }

    /// The value of a scalar that is set.
    ///
    /// # Safety
    ///
    /// See [`RawVariable`], which has the example.
    pub unsafe fn as_str(&self) -> Option<&CStr> {
        match self.0.contents()? {
            // SAFETY: the text is the variable's whole value, which is a C string, so a
            // NUL follows it. The caller does not use the result after the variable has
            // changed.
            Contents::Scalar(text) => Some(unsafe { CStr::from_ptr(text.bytes().as_ptr().cast()) }),
            _ => None,
        }
    }

    /// A copy of an indexed array; nothing for any other kind.
    ///
    /// # Safety
    ///
    /// See [`RawVariable`], which has the example.
    pub unsafe fn array_items(&self) -> Vec<(i64, CString)> {
        match self
            .0
            .storage()
            .filter(|found| found.kind() == Kind::Indexed)
            .map(Variable::copy)
        {
            Some(Variable::Array(items)) => items,
            _ => Vec::new(),
        }
    }

    /// The keys and values of an associative array; nothing for any other kind.
    ///
    /// # Safety
    ///
    /// See [`RawVariable`], which has the example.
    pub unsafe fn assoc_items(&self) -> impl Iterator<Item = (*const c_char, *const c_char)> + '_ {
        let table = match self.0.storage() {
            Some(Contents::Associative(table)) => Some(table),
            _ => None,
        };
        let entries = table.into_iter().flat_map(|table| table.entries());
        entries.map(|(key, value)| (key.bytes().as_ptr().cast(), value.bytes().as_ptr().cast()))
    }
}
