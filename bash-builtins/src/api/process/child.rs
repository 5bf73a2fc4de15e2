//! A program that a builtin has started.

mod process;

use crate::api::io::Reader;
use crate::error::{Result, io_error_about};
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::{PrivateFd, move_high, syscalls};
use crate::unsafe_core::interpose::signals::{self, sigint};
use crate::unsafe_core::interpose::stdio;
use crate::unsafe_core::process::monitor::{self, Monitor};
use crate::unsafe_core::process::terminal::Modes;
use crate::unsafe_core::shell::Shell;
use process::Process;
use std::io::{self, BufRead, Read};
use std::os::fd::{OwnedFd, RawFd};
use std::process::{ChildStdin, Command, ExitStatus, Output};

impl Shell {
    /// Starts a program, which finds what an external command of the script finds:
    /// the variables that are exported at this moment, its input and its signals.
    /// After an error, Ctrl-C included, no program is running.
    ///
    /// Use it instead of `Command`'s own `spawn`, `output` and `status`, which can
    /// lose the child's status to bash.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::process::{Command, Stdio};
    ///
    /// sh.eval("export COLOUR=red")?;
    /// let child = sh.spawn(Command::new("printenv").arg("COLOUR").stdout(Stdio::piped()))?;
    /// assert_eq!(child.wait_with_output()?.stdout, b"red\n");
    /// # Ok(()) }
    /// ```
    pub fn spawn(&self, command: &mut Command) -> Result<Child> {
        frame::ensure_code_may_run(self)?;
        interrupt::check(self)?;
        monitor::prepare_shell(self)?;
        sigint::catch(self);
        let name: String = command.get_program().to_string_lossy().into_owned();
        Child::start(self, command, &name)
            .map_err(|error| io_error_about(format_args!("{name}"), error).into())
    }
}

/// A running program, from [`Shell::spawn`]. Shell code may run while it does, and
/// Ctrl-C ends any wait for it. Dropping this leaves it running.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use std::io::BufRead;
/// use std::process::{Command, Stdio};
///
/// sh.eval("on_line() { (( total += $1 )); }")?;
/// let mut child = sh.spawn(Command::new("seq").arg("3").stdout(Stdio::piped()))?;
/// for line in child.stdout.take().unwrap().lines() {
///     sh.call("on_line", [line?])?;
/// }
/// assert!(child.wait()?.success());
/// assert_eq!(sh.var("total").get()?, Some(6));
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Child {
    /// Its standard input, if that is piped.
    pub stdin: Option<ChildStdin>,
    /// Its standard output, if that is piped.
    pub stdout: Option<Reader>,
    /// Its standard error, if that is piped.
    pub stderr: Option<Reader>,
    process: Process,
}

impl Child {
    fn start(sh: &Shell, command: &mut Command, name: &str) -> io::Result<Child> {
        let modes: Option<Modes> = Modes::save(sh);
        let (monitor, [stdin, stdout, stderr]) = Monitor::spawn(sh, command)?;
        let process: Process = Process::new(sh, monitor, modes);

        let reader = |fd: OwnedFd| PrivateFd::new(fd).map(|fd| Reader::owning(sh, fd, name.into()));
        let readers = || -> io::Result<[Option<Reader>; 2]> {
            // A Ctrl-C that came before the program existed has missed it.
            if signals::is_interrupt_pending(sh) {
                return Err(signals::note_interrupted(sh).into());
            }
            Ok([
                stdout.map(reader).transpose()?,
                stderr.map(reader).transpose()?,
            ])
        };
        let [stdout, stderr] = readers().inspect_err(|_| process.monitor.cancel())?;
        Ok(Child {
            stdin: stdin.map(|pipe| move_high(pipe).into()),
            stdout,
            stderr,
            process,
        })
    }

    /// Its process id.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use std::process::{Command, Stdio};
    /// let child = sh.spawn(Command::new("sh").args(["-c", "printf $$"]).stdout(Stdio::piped()))?;
    /// let id = child.id().to_string();
    /// assert_eq!(child.wait_with_output()?.stdout, id.as_bytes());
    /// # Ok(()) }
    /// ```
    pub fn id(&self) -> u32 {
        self.process.monitor.program as u32
    }

    /// Closes its standard input, and waits for it to end.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let mut child = sh.spawn(&mut std::process::Command::new("false"))?;
    /// assert_eq!(child.wait()?.code(), Some(1));
    /// # Ok(()) }
    /// ```
    pub fn wait(&mut self) -> Result<ExitStatus> {
        self.stdin = None;
        stdio::sync(self.process.sh);
        Ok(self.process.wait()?)
    }

    /// Its status, if it has ended.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use std::process::{Command, Stdio};
    /// let mut child = sh.spawn(Command::new("cat").stdin(Stdio::piped()))?;
    /// assert!(child.try_wait()?.is_none());
    /// # Ok(()) }
    /// ```
    pub fn try_wait(&mut self) -> Result<Option<ExitStatus>> {
        if self.process.has_ended()? {
            Ok(Some(self.process.wait()?))
        } else {
            Ok(None)
        }
    }

    /// Sends it SIGKILL, unless it has ended. This also works after Ctrl-C.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let mut child = sh.spawn(std::process::Command::new("sleep").arg("60"))?;
    /// child.kill()?;
    /// assert_eq!(child.wait()?.code(), None);
    /// # Ok(()) }
    /// ```
    pub fn kill(&mut self) -> Result<()> {
        Ok(self.process.kill()?)
    }

    /// [`wait`](Self::wait), while its piped output is collected.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use std::process::{Command, Stdio};
    /// let child = sh.spawn(Command::new("ls").arg("/no/such").stderr(Stdio::piped()))?;
    /// let output = child.wait_with_output()?;
    /// assert!(!output.status.success() && !output.stderr.is_empty());
    /// # Ok(()) }
    /// ```
    pub fn wait_with_output(mut self) -> Result<Output> {
        self.stdin = None;
        let mut pipes: [Option<Reader>; 2] = [self.stdout.take(), self.stderr.take()];
        let mut collected: [Vec<u8>; 2] = [Vec::new(), Vec::new()];

        // Both at once, or the program could block on the one that is not read.
        while let [Some(stdout), Some(stderr)] = &pipes {
            let fds: [RawFd; 2] = [stdout.fd()?, stderr.fd()?];
            let ready = interrupt::retry(self.process.sh, || syscalls::wait_to_read(fds))?;
            for index in (0..2).filter(|&index| ready[index]) {
                let Some(pipe) = &mut pipes[index] else {
                    continue;
                };
                let block: &[u8] = pipe.fill_buf()?;
                collected[index].extend_from_slice(block);
                match block.len() {
                    0 => pipes[index] = None,
                    length => pipe.consume(length),
                }
            }
        }
        for (pipe, bytes) in pipes.iter_mut().zip(&mut collected) {
            pipe.as_mut()
                .map(|pipe| pipe.read_to_end(bytes))
                .transpose()?;
        }
        let [stdout, stderr] = collected;
        Ok(Output {
            status: self.wait()?,
            stdout,
            stderr,
        })
    }
}
