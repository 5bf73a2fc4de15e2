//! Lends the terminal to a picker or a question, and takes it back.

use crate::error::{Result, io_error_about};
use crate::unsafe_core::call::panic_message;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::first_output::{self, Output};
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::process::terminal::Lent;
use crate::unsafe_core::shell::Shell;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};

/// Undoes what a picker may have switched on, and changes nothing otherwise.
const RESET: &str = concat!(
    // The alternate screen is entered first, since leaving it when it is not in use would
    // move the cursor to wherever that was saved last.
    "\x1b[?1049h\x1b[?1049l",
    // The reports of the mouse and of the focus, and the marks around a paste.
    "\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1006l\x1b[?1015l\x1b[?1004l\x1b[?2004l",
    // Colours, wrapping and the cursor.
    "\x1b[m\x1b[?7h\x1b[?25h",
);

impl Shell {
    /// Gives the terminal to `borrower`, with the modes that a command finds. Afterwards
    /// its modes, its main screen and its cursor come back, also after an error, a panic
    /// or Ctrl-C. It fails if the shell has no terminal.
    ///
    /// The argument is `/dev/tty`, so a picker that draws there works in `$(...)` too. In
    /// the handler of a key, the prompt is drawn again below what has been left on the
    /// screen.
    ///
    /// ```
    /// use bash_builtins::{Result, Shell};
    /// use std::io::{BufRead, Write};
    /// use std::os::fd::AsRawFd;
    ///
    /// fn confirm(sh: &Shell, question: &str) -> Result<bool> {
    ///     sh.lend_terminal(|mut terminal| {
    ///         write!(terminal, "{question} [y/N] ")?;
    ///         let mut answer = String::new();
    ///         sh.reader(terminal.as_raw_fd()).read_line(&mut answer)?;
    ///         Ok(answer.trim() == "y")
    ///     })
    /// }
    /// ```
    pub fn lend_terminal<T>(&self, borrower: impl FnOnce(&File) -> Result<T>) -> Result<T> {
        frame::ensure_code_may_run(self)?;
        let explain = |error: io::Error| io_error_about(format_args!("/dev/tty"), error);
        let terminal: File = File::options()
            .read(true)
            .write(true)
            .open("/dev/tty")
            .map_err(explain)?;
        first_output::announce(self, Output::Certain);
        let _readline = ReadlineModes {
            sh: self,
            were_set: self.unprepare_terminal()?,
        };
        panic_message::holding_back(self, || {
            let _screen = ScreenState {
                sh: self,
                terminal: &terminal,
                modes: Lent::new(self, terminal.as_fd()).map_err(explain)?,
                is_dumb: self
                    .var("TERM")
                    .get::<Vec<u8>>()?
                    .is_none_or(|name| name == b"dumb"),
            };
            borrower(&terminal)
        })
    }
}

/// Gives readline its modes back when it is dropped.
struct ReadlineModes<'a> {
    sh: &'a Shell,
    were_set: bool,
}

impl Drop for ReadlineModes<'_> {
    fn drop(&mut self) {
        if self.were_set {
            // This only fails if the shell is leaving the line.
            let _ = self.sh.prepare_terminal();
        }
    }
}

/// Resets the screen, and then the modes, when it is dropped.
struct ScreenState<'a> {
    sh: &'a Shell,
    terminal: &'a File,
    modes: Lent<'a>,
    is_dumb: bool,
}

impl Drop for ScreenState<'_> {
    fn drop(&mut self) {
        output::flush_all(self.sh, Traps::Defer);
        if !self.is_dumb && self.modes.is_in_foreground() {
            // An ordinary write would be refused after Ctrl-C. If the terminal has closed,
            // there is nothing to reset.
            let _ = bash_sys::write::unobserved(self.terminal.as_raw_fd(), RESET.as_bytes());
        }
    }
}
