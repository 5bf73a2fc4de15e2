//! Runs shell code.

use crate::api::var::{ToValue, to_words};
use crate::error::{Error, ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::bash::execute::{self, Lookup};
use crate::unsafe_core::shell::Shell;
use std::path::Path;

impl Shell {
    /// Runs shell code, as `eval` does, and gives its status.
    ///
    /// `exit`, `return` and `set -e` in the code give [`ErrorKind::Jump`], and take
    /// effect when the builtin has returned. `break` skips all further code.
    ///
    /// Never paste data into `code`: put it in a variable, pass it to
    /// [`call`](Self::call), or [`quote`](Self::quote) it.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.eval("cd / && [[ $PWD == / ]]")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn eval(&self, code: impl AsRef<[u8]>) -> Result<Status> {
        execute::evaluate(self, code.as_ref(), None)
    }

    /// Runs a file, as `source` does.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// std::fs::write("settings.sh", "colour=red")?;
    /// sh.source("./settings.sh")?;
    /// assert!(sh.var("colour").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn source(&self, path: impl AsRef<Path>) -> Result<Status> {
        execute::run_builtin(
            self,
            "source",
            &to_words(self, [Path::new("--"), path.as_ref()])?,
            Lookup::Any,
            None,
        )
    }

    /// Calls a shell function. Each argument stays one word, and is not expanded.
    ///
    /// If the function fails, that is `Ok` with its status: see [`Status::check`].
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("count() { return $#; }")?;
    /// assert_eq!(sh.call("count", ["a b", "$c"])?.code(), 2);
    /// assert_eq!(sh.call("count", bash_builtins::NO_ARGS)?.code(), 0);
    /// # Ok(()) }
    /// ```
    pub fn call<T: ToValue>(
        &self,
        function: &str,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Status> {
        execute::call_function(self, function, &to_words(self, args)?)
    }

    /// Runs a builtin, bash's own or a loaded one, whatever function has its name.
    /// Each argument stays one word.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.run_builtin("printf", ["-v", "padded", "%03d", "7"])?;
    /// assert_eq!(sh.expand::<String>("$padded")?, "007");
    /// # Ok(()) }
    /// ```
    pub fn run_builtin<T: ToValue>(
        &self,
        name: &str,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Status> {
        execute::run_builtin(self, name, &to_words(self, args)?, Lookup::Enabled, None)
    }

    /// Changes the shell through one of bash's builtins, which prints why it fails.
    pub(crate) fn configure(&self, name: &str, args: &[&[u8]]) -> Result<()> {
        match execute::run_builtin(self, name, &to_words(self, args)?, Lookup::Any, None)? {
            Status::SUCCESS => Ok(()),
            _ => Err(ErrorKind::Failed.error(format_args!("{name} has failed"))),
        }
    }

    /// Exits the shell, as `exit` does, once the builtin has returned and its
    /// destructors have run. The EXIT trap runs. Return the error that it gives.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn die(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     Err(sh.exit(3))
    /// }
    /// ```
    ///
    /// ```console
    /// $ (trap 'echo bye' EXIT; die; echo unreachable); echo $?
    /// bye
    /// 3
    /// ```
    #[must_use = "the shell exits only once the builtin has returned"]
    pub fn exit(&self, status: impl Into<Status>) -> Error {
        self.leave("exit", status.into())
    }

    /// Returns from the function or sourced file that called the builtin, as
    /// `return` does, once the builtin has returned. Return the error that it gives.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn bail(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     Err(sh.return_from_function(4))
    /// }
    /// ```
    ///
    /// ```console
    /// $ f() { bail; echo unreachable; }; f; echo $?
    /// 4
    /// ```
    #[must_use = "the function returns only once the builtin has returned"]
    pub fn return_from_function(&self, status: impl Into<Status>) -> Error {
        self.leave("return", status.into())
    }

    fn leave(&self, builtin: &str, status: Status) -> Error {
        let outcome: Result<()> = self.configure(builtin, &[status.to_string().as_bytes()]);
        // Only a loaded builtin of that name can succeed without a jump.
        outcome.err().unwrap_or(Error::ExitCode(status.into()))
    }
}

/// An empty list of arguments, whose type needs no annotation.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// assert!(sh.run_builtin("true", bash_builtins::NO_ARGS)?.is_success());
/// # Ok(()) }
/// ```
pub const NO_ARGS: [&str; 0] = [];
