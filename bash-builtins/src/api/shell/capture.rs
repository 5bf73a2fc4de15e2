//! Collects what shell code prints.

use super::code::Lookup;
use crate::api::io::Reader;
use crate::api::io::descriptor::Spare;
use crate::api::var::to_words;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::boundary::thread::Shell;
use std::ffi::CString;
use std::io::Read;
use std::os::fd::RawFd;

/// What [`Shell::capture`] has collected.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// let captured: bash_builtins::Captured = sh.capture("echo out; false")?;
/// assert_eq!(captured.stdout, b"out\n");
/// assert!(!captured.status.is_success());
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Captured {
    /// The status of the last command.
    pub status: Status,
    /// Standard output, with its trailing newlines.
    pub stdout: Vec<u8>,
}

impl Shell {
    /// [`eval`](Self::eval), with standard output collected.
    ///
    /// There is no fork, so the code's side effects last. It is as if the output
    /// went to a file: `>/dev/stdout` truncates it, and background jobs are not
    /// waited for.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.capture("x=1; echo $x")?.stdout, b"1\n");
    /// assert_eq!(sh.var("x").get()?, Some(1));
    /// # Ok(()) }
    /// ```
    pub fn capture(&self, code: impl AsRef<[u8]>) -> Result<Captured> {
        self.collect(&|stdout| self.evaluate(code.as_ref(), Some(stdout)))
    }

    fn collect(&self, run: &dyn Fn(RawFd) -> Result<Status>) -> Result<Captured> {
        let file: Spare = Spare::scratch_file()?;
        let status: Status = run(file.get()?)?;
        file.rewind()?;
        let mut stdout: Vec<u8> = Vec::new();
        Reader::owning(self, file, "captured output".into()).read_to_end(&mut stdout)?;
        Ok(Captured { status, stdout })
    }

    /// Asks one of bash's builtins.
    pub(crate) fn consult(&self, name: &str, args: &[&[u8]]) -> Result<Captured> {
        let args: Vec<CString> = to_words(self, args)?;
        self.collect(&|stdout| self.builtin(name, &args, Lookup::Any, Some(stdout)))
    }
}
