//! Collects what shell code, a command or a closure prints.

use crate::api::io::Reader;
use crate::api::var::{ToValue, to_words};
use crate::error::{Result, io_error_about};
use crate::status::Status;
use crate::unsafe_core::bash::command::Command;
use crate::unsafe_core::bash::execute::{self, Lookup};
use crate::unsafe_core::call::redirect::{Streams, redirected};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::PrivateFd;
use crate::unsafe_core::interpose::signals::{self, suppressed::files_are_limited};
use crate::unsafe_core::process::relay::Relay;
use crate::unsafe_core::shell::Shell;
use std::ffi::CString;
use std::io::{self, Read};
use std::os::fd::RawFd;

const SUBJECT: &str = "captured output";

/// What [`Shell::capture`], [`Shell::capture_command`] or [`Shell::capture_closure`] has collected.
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
    /// waited for. While `ulimit -f` is set, it goes to a pipe instead, which another
    /// process empties.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.capture("x=1; echo $x")?.stdout, b"1\n");
    /// assert_eq!(sh.var("x").get()?, Some(1));
    /// # Ok(()) }
    /// ```
    pub fn capture(&self, code: impl AsRef<[u8]>) -> Result<Captured> {
        self.collect(|stdout| execute::evaluate(self, code.as_ref(), Some(stdout)))
    }

    /// [`run_command`](Self::run_command), with standard output collected as by
    /// [`capture`](Self::capture). So no word is expanded, and `set -e` is off inside.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let captured = sh.capture_command("printf", ["<%s>", "a b", "$c"])?;
    /// assert_eq!(captured.stdout, b"<a b><$c>");
    /// # Ok(()) }
    /// ```
    pub fn capture_command<T: ToValue>(
        &self,
        name: impl ToValue,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Captured> {
        let command: Command = self.simple_command(name, args)?;
        self.collect(|stdout| command.execute(self, Some(stdout)))
    }

    /// Runs a closure, with standard output collected as by [`capture`](Self::capture): that
    /// of `println!`, of C code, of programs and of shell code alike.
    ///
    /// The closure returns `()`, `bool` or a [`Status`]. Its error or its panic is passed on,
    /// and what it has printed is then dropped.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let captured = sh.capture_closure(|| {
    ///     print!("from Rust, ");
    ///     sh.eval("echo from bash")
    /// })?;
    /// assert_eq!(captured.stdout, b"from Rust, from bash\n");
    /// # Ok(()) }
    /// ```
    pub fn capture_closure<T: Into<Status>>(
        &self,
        body: impl FnOnce() -> Result<T>,
    ) -> Result<Captured> {
        self.collect(|stdout| {
            let returned: Result<T> =
                redirected(self, Streams::Output, stdout, body)?.map_err(explain)?;
            returned.map(T::into)
        })
    }

    fn collect(&self, run: impl FnOnce(RawFd) -> Result<Status>) -> Result<Captured> {
        frame::ensure_code_may_run(self)?;
        let run_into = |sink: &PrivateFd| -> Result<Status> {
            // The guard needs a number under which to keep the real output meanwhile.
            sink.ensure_room_for_another().map_err(explain)?;
            run(sink.get_unchecked())
        };
        let (status, stdout): (Status, io::Result<Vec<u8>>) = if files_are_limited() {
            let relay: Relay = Relay::start(self).map_err(explain)?;
            let read_to_end = |socket: PrivateFd, output: &mut Vec<u8>| {
                Reader::owning(self, socket, SUBJECT.into()).read_to_end(output)
            };
            (run_into(&relay.sink)?, relay.finish(SUBJECT, read_to_end))
        } else {
            let file: PrivateFd = PrivateFd::scratch_file().map_err(explain)?;
            (run_into(&file)?, file.into_contents())
        };
        // The code may have been cut short.
        if signals::is_interrupt_pending(self) {
            return Err(signals::note_interrupted(self).into());
        }
        Ok(Captured {
            status,
            stdout: stdout.map_err(explain)?,
        })
    }

    /// Runs one of bash's builtins, and collects what it prints.
    pub(crate) fn consult(&self, name: &str, args: &[&[u8]]) -> Result<Captured> {
        let args: Vec<CString> = to_words(self, args)?;
        self.collect(|stdout| execute::run_builtin(self, name, &args, Lookup::Any, Some(stdout)))
    }
}

fn explain(error: io::Error) -> io::Error {
    io_error_about(format_args!("{SUBJECT}"), error)
}
