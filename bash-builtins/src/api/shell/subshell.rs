//! Runs a closure in a subshell.

use crate::error::{ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::bash::{globals, subshell};
use crate::unsafe_core::shell::Shell;

fn once<T: Into<Status>>(body: impl FnOnce() -> Result<T>) -> impl FnMut() -> Result<Status> {
    let mut body = Some(body);
    move || {
        body.take()
            .map_or(Ok(Status::FAILURE), |body| body().map(T::into))
    }
}

impl Shell {
    /// Runs a closure in a subshell, as `( ... )` does, and gives its status.
    ///
    /// The closure ends as a builtin does: an error is printed, and a panic is status
    /// 101. Whatever it changes, and its `exit`, stay in the subshell. A failure is
    /// only a status, even under `set -e`.
    ///
    /// The subshell has a copy of all memory, and no other threads. What the closure
    /// owns is dropped in both processes; what it borrows, only in this one.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let status = sh.subshell(|| sh.eval("inside=1; exit 3"))?;
    /// assert_eq!(status.code(), 3);
    /// assert!(!sh.var("inside").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn subshell<T: Into<Status>>(&self, body: impl FnOnce() -> Result<T>) -> Result<Status> {
        subshell::run(self, false, &mut once(body))
    }

    /// Starts a [`subshell`](Self::subshell) as a job, as `( ... ) &` does, and gives
    /// its process id. `$!`, `wait`, `jobs` and `kill` know it.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn later(sh: &bash_builtins::Shell, text: &str) -> bash_builtins::Result<()> {
    ///     sh.background(|| {
    ///         sh.sleep(std::time::Duration::from_millis(10))?;
    ///         println!("{text}");
    ///         Ok(7)
    ///     })?;
    ///     Ok(())
    /// }
    /// ```
    ///
    /// ```console
    /// $ later done; wait $!; echo $?
    /// done
    /// 7
    /// ```
    pub fn background<T: Into<Status>>(&self, body: impl FnOnce() -> Result<T>) -> Result<u32> {
        let before: libc::pid_t = globals::last_background_pid(self);
        subshell::run(self, true, &mut once(body))?;
        match globals::last_background_pid(self) {
            // After `break`, bash skips all commands.
            same if same == before => {
                Err(ErrorKind::Unavailable.error(format_args!("bash has not started the job")))
            }
            started => Ok(started as u32),
        }
    }
}
