//! `Shell`, which proves that code runs on the shell's thread, and the statics that only
//! that thread can reach. The methods that users call are in `api`.

use crate::error::Result;
use crate::fault::Fault;
use bash_sys::private_libc::IS_SERVICE;
use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::Relaxed;

/// The running shell.
///
/// A function builtin takes it as a parameter; other code calls [`Shell::get`].
/// It holds no data, and cannot leave the shell's thread.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// sh.var("squares").set(vec![1, 4, 9])?;
/// let status = sh.eval("[[ ${squares[1]} == 4 ]]")?;
/// assert!(status.is_success());
/// # Ok(()) }
/// ```
///
/// Once shell code has begun to leave the builtin (`exit`, `return`, `set -e`),
/// every operation that needs bash fails with [`ErrorKind::Jump`].
///
/// [`ErrorKind::Jump`]: crate::ErrorKind::Jump
#[derive(Clone)]
pub struct Shell(PhantomData<*mut ()>);

impl Shell {
    /// The shell, or an error on any other thread, in a service and outside bash.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let sh = bash_builtins::Shell::get()?;
    /// sh.var("ready").set(true)?;
    /// # Ok(()) }
    /// ```
    pub fn get() -> Result<Shell> {
        let fault = || match IS_SERVICE.load(Relaxed) {
            true => Fault::InService,
            false => Fault::NoShell,
        };
        Ok(Shell::current().ok_or_else(fault)?.clone())
    }

    #[inline]
    pub(crate) fn current() -> Option<&'static Shell> {
        if !bash_sys::on_loading_thread() {
            return None;
        }
        bash_sys::check_support().ok()?;
        Some(&Shell(PhantomData))
    }

    /// Extends the lifetime. That is sound because `Shell` has no data and is not `Send`.
    #[inline]
    pub(crate) fn forever(&self) -> &'static Shell {
        &Shell(PhantomData)
    }
}

impl fmt::Debug for Shell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Shell")
    }
}

/// A static that only the shell's thread can reach.
///
/// It is not a thread-local, which is slower to reach, and may be dropped while it is needed.
#[repr(transparent)]
pub(crate) struct ShellLocal<T>(T);

// SAFETY: the value is only reached with a `Shell`, which exists on one thread.
unsafe impl<T> Sync for ShellLocal<T> {}

impl<T> ShellLocal<T> {
    pub(crate) const fn new(value: T) -> Self {
        ShellLocal(value)
    }

    #[inline]
    pub(crate) fn on(&self, _: &Shell) -> &T {
        &self.0
    }
}
