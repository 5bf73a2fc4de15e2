//! Lends the terminal to a picker or a question, and takes it back.

use crate::error::{Result, io_error_about};
use crate::unsafe_core::call::panic_message;
use crate::unsafe_core::call::redirect::{Streams, redirected};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::PrivateFd;
use crate::unsafe_core::interpose::stdio::first_output::{self, Output};
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::process::terminal::Lent;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, RawFd};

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
    /// Meanwhile standard input and output are the terminal, as under
    /// `</dev/tty >/dev/tty`. So a picker works in `$(...)` and in a pipeline too, if it
    /// reads its items before and prints its result afterwards. In the handler of a key,
    /// the prompt is drawn again below what has been left on the screen.
    ///
    /// ```
    /// use bash_builtins::{Result, Shell};
    /// use std::io::BufRead;
    ///
    /// fn confirm(sh: &Shell, question: &str) -> Result<bool> {
    ///     sh.lend_terminal(|| {
    ///         print!("{question} [y/N] ");
    ///         let mut answer = String::new();
    ///         sh.stdin().read_line(&mut answer)?;
    ///         Ok(answer.trim() == "y")
    ///     })
    /// }
    /// ```
    pub fn lend_terminal<T>(&self, borrower: impl FnOnce() -> Result<T>) -> Result<T> {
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
            let lasting: RawFd = lasting_descriptor(self, &terminal).map_err(explain)?;
            redirected(self, Streams::InputAndOutput, lasting, borrower)?.map_err(explain)?
        })
    }
}

/// A descriptor of the terminal that stays open until the library is unloaded. Crossterm
/// registers its input with `epoll` only once, and the kernel forgets that when the file is
/// closed.
fn lasting_descriptor(sh: &Shell, terminal: &File) -> io::Result<RawFd> {
    static KEPT: ShellLocal<RefCell<Option<PrivateFd>>> = ShellLocal::new(RefCell::new(None));
    if let Some(Ok(fd)) = KEPT.on(sh).borrow().as_ref().map(PrivateFd::get) {
        return Ok(fd);
    }
    let copy: PrivateFd = PrivateFd::new(terminal.try_clone()?)?;
    let fd: RawFd = copy.get_unchecked();
    KEPT.on(sh).replace(Some(copy));
    cleanup::at_last_unload(sh, |sh| drop(KEPT.on(sh).take()));
    Ok(fd)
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
