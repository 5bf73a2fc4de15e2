//! An interactive bash, driven by keys.

mod device;
mod log;
mod style;

use std::fmt;
use std::time::{Duration, Instant};

use crate::bash::Bash;
use crate::error::or_fail;
use crate::report::section;
use crate::sandbox::Sandbox;
use crate::settings::{Shell, scaled, shells};
use device::Device;
pub use style::{CellColor, CellStyle};

/// Bracketed paste, which [`log`] relies on, is the default only from bash 5.1.
const PREFERENCES: &str = "PS1='$ '; bind 'set enable-bracketed-paste on'";

impl Bash {
    /// Calls `test` once for every configured bash, which is interactive and waits
    /// at its first prompt in a pseudo-terminal.
    ///
    /// The terminal is an `xterm` of 80 by 24. Readline and history are on, with no
    /// files of their own, and `PS1` is `$ `. The libraries and the set-up code are
    /// the shell's rc file. [`Bash::mode`] and [`Bash::stdin`] do not apply. It answers
    /// a program that asks where the cursor is, as pickers do.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().file("notes.txt", "").terminal(|term| {
    ///     term.send("ls no\t");
    ///     term.expect_line("$ ls notes.txt");
    /// });
    /// ```
    #[track_caller]
    pub fn terminal(&self, mut test: impl FnMut(&mut Terminal)) {
        for shell in or_fail(shells()) {
            let sandbox = or_fail(Sandbox::new(self));
            let mut command = or_fail(sandbox.interactive_command(shell, self, PREFERENCES));
            for (key, default) in [("TERM", "xterm"), ("INPUTRC", "/dev/null")] {
                if !self.env.iter().any(|(chosen, _)| chosen == key) {
                    command.env(key, default);
                }
            }
            command.arg("-i");
            let mut terminal = Terminal {
                device: or_fail(Device::start(command)),
                shell,
                limit: or_fail(scaled(self.timeout)),
                matched: 0,
            };
            terminal.wait("the first prompt", |d| d.is_idle || d.ending.is_some());
            if let Some(problem) = sandbox.load_failure(self) {
                terminal.fail(&problem);
            }
            terminal.wait_for_prompt();
            test(&mut terminal);
            terminal.wait("the end of the test", |_| true);
        }
    }
}

/// The keyboard and screen of an interactive bash, from [`Bash::terminal`].
///
/// A wait fails the test, showing the screen, if bash crashes, exits or reaches
/// the time limit first. Prompts are recognised by readline's bracketed-paste
/// signals, so leave that setting on.
///
/// ```
/// # use bash_builtins_test::Bash;
/// Bash::bare().terminal(|term| {
///     assert_eq!(term.run("echo one"), "one\n");
///     term.send("\x1b[A"); // the up arrow
///     term.expect_line("$ echo one");
/// });
/// ```
pub struct Terminal {
    device: Device,
    shell: &'static Shell,
    limit: Duration,
    /// Where in the log the next `expect` starts to look.
    matched: usize,
}

impl Terminal {
    /// Presses keys: `"\r"` is Enter, `"\t"` is Tab and `"\x03"` is Ctrl-C.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("world\x01hello ");
    /// term.expect_line("$ hello world");
    /// # });
    /// ```
    #[track_caller]
    pub fn send(&mut self, keys: impl AsRef<[u8]>) {
        self.wait("a chance to type", |device| device.ending.is_none());
        self.device.queue(keys.as_ref());
        self.wait("the keys to be taken", Device::has_sent_all);
    }

    /// Waits until `text` is printed, after the previous match or [`run`](Self::run).
    /// Escape sequences and `\r` are left out. The echo of typed keys counts.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("echo $((6 * 7))\r");
    /// term.expect("42\n");
    /// # });
    /// ```
    #[track_caller]
    pub fn expect(&mut self, text: impl AsRef<str>) {
        let (text, start) = (text.as_ref(), self.matched);
        let find = |device: &Device| device.log.text[start..].find(text);
        self.wait(&format!("{text:?}"), |device| find(device).is_some());
        self.matched += find(&self.device).unwrap_or_default() + text.len();
    }

    /// Types `line` and Enter at the prompt, and waits for the next prompt. Returns
    /// what was printed in between, which includes `PS0` and the output of
    /// `PROMPT_COMMAND`. The shell sees nothing but the keys.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// assert_eq!(term.run("PS1='> '; false"), "");
    /// assert_eq!(term.run("echo $?"), "1\n");
    /// # });
    /// ```
    #[track_caller]
    pub fn run(&mut self, line: impl AsRef<str>) -> String {
        let line = line.as_ref();
        self.wait_for_prompt();
        let earlier = self.device.log.command_output.len();
        self.send(format!("{line}\r"));
        self.wait(&format!("the prompt after {line:?}"), |device| {
            device.is_idle && device.log.command_output.len() > earlier
        });
        let log = &self.device.log;
        let mut output = String::new();
        for part in &log.command_output[earlier..] {
            output += &log.text[part.clone()];
            self.matched = part.end;
        }
        output
    }

    /// Waits until the row that holds the cursor shows `text`, trailing blanks aside.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("one two\x17"); // Ctrl-W
    /// term.expect_line("$ one");
    /// # });
    /// ```
    #[track_caller]
    pub fn expect_line(&mut self, text: impl AsRef<str>) {
        let text = text.as_ref().trim_end();
        self.wait(&format!("the line {text:?}"), |device| {
            let screen = device.screen();
            let row = rows(screen).nth(screen.cursor_position().0.into());
            // While readline still has keys to handle, the row is only passing by.
            row.as_deref() == Some(text) && (device.is_idle || !device.log.is_editing)
        });
    }

    /// Waits until readline has handled every key sent so far and waits for more.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("echo a\r");
    /// term.wait_for_prompt();
    /// assert_eq!(term.screen(), "$ echo a\na\n$");
    /// # });
    /// ```
    #[track_caller]
    pub fn wait_for_prompt(&mut self) {
        self.wait("a prompt", |device| device.is_idle);
    }

    /// Waits until the shell ends, and returns its status. Death by signal N
    /// counts as 128 + N.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("exit 3\r");
    /// assert_eq!(term.wait_for_exit(), 3);
    /// # });
    /// ```
    #[track_caller]
    pub fn wait_for_exit(&mut self) -> i32 {
        self.wait("the shell to exit", |device| device.ending.is_some());
        let status = self.device.ending.and_then(|ending| ending.status().ok());
        status.expect("`wait` fails on any other ending")
    }

    /// The cursor's row and column, from 0, as of the last wait.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("abc\x02"); // Ctrl-B
    /// term.expect_line("$ abc");
    /// assert_eq!(term.cursor(), (0, 4));
    /// # });
    /// ```
    #[must_use]
    pub fn cursor(&self) -> (usize, usize) {
        let (row, column) = self.device.screen().cursor_position();
        (row.into(), column.into())
    }

    /// The rows of the screen as of the last wait, without trailing blanks.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.run("echo a");
    /// assert_eq!(term.screen(), "$ echo a\na\n$");
    /// # });
    /// ```
    #[must_use]
    pub fn screen(&self) -> String {
        let rows: Vec<_> = rows(self.device.screen()).collect();
        rows.join("\n").trim_end().to_owned()
    }

    /// How the cell in this row and column looks, counted from 0, as of the last wait.
    ///
    /// ```
    /// # use bash_builtins_test::{Bash, CellColor};
    /// # Bash::bare().terminal(|term| {
    /// term.run(r"printf '\e[31mred\e[m\n'");
    /// assert_eq!(term.style(1, 0).color, CellColor::Indexed(1));
    /// # });
    /// ```
    #[must_use]
    #[track_caller]
    pub fn style(&self, row: usize, column: usize) -> CellStyle {
        let place = u16::try_from(row).ok().zip(u16::try_from(column).ok());
        match place.and_then(|(row, column)| self.device.screen().cell(row, column)) {
            Some(cell) => style::style_of(cell),
            None => self.fail(&format!("has no cell in row {row}, column {column}")),
        }
    }

    /// Changes the size of the window. As in xterm, rows are cut, and not wrapped anew.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.resize(10, 40);
    /// assert_eq!(term.run("stty size"), "10 40\n");
    /// # });
    /// ```
    #[track_caller]
    pub fn resize(&mut self, rows: u16, columns: u16) {
        self.wait("a chance to resize", |device| device.ending.is_none());
        or_fail(self.device.resize(rows, columns));
    }

    /// Closes the window, so that the shell gets SIGHUP and can neither read nor write.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// term.send("cat\r");
    /// term.expect("cat\n");
    /// term.hang_up();
    /// term.wait_for_exit();
    /// # });
    /// ```
    #[track_caller]
    pub fn hang_up(&mut self) {
        self.wait("a chance to hang up", |device| device.ending.is_none());
        self.device.hang_up();
    }

    /// The major and minor version of this bash.
    ///
    /// ```
    /// # bash_builtins_test::Bash::bare().terminal(|term| {
    /// assert_eq!(term.run("printf $BASH_VERSINFO"), term.version().0.to_string());
    /// # });
    /// ```
    #[must_use]
    pub fn version(&self) -> (u32, u32) {
        self.shell.version
    }

    #[track_caller]
    fn wait(&mut self, goal: &str, is_reached: impl Fn(&Device) -> bool) {
        let started = Instant::now();
        let problem = loop {
            or_fail(self.device.exchange());
            match self.device.ending.map(|ending| ending.status()) {
                Some(Err(problem)) => break problem,
                _ if is_reached(&self.device) => return,
                Some(Ok(status)) => break format!("exited with status {status}"),
                None if started.elapsed() > self.limit => {
                    break format!("timed out after {:?}", self.limit);
                }
                None => or_fail(self.device.wait_for_output()),
            }
        };
        self.fail(&format!("{problem}, while the test waited for {goal}"));
    }

    #[track_caller]
    fn fail(&self, problem: &str) -> ! {
        panic!(
            "{} {problem}\n{}",
            self.shell,
            section("screen", &self.screen())
        );
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // A failed assertion in the user's closure does not say which bash it was.
        if std::thread::panicking() {
            eprint!(
                "in {}\n{}",
                self.shell,
                section("last screen", &self.screen())
            );
        }
    }
}

impl fmt::Debug for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Terminal")
            .field("shell", self.shell)
            .field("screen", &self.screen())
            .finish_non_exhaustive()
    }
}

fn rows(screen: &vt100::Screen) -> impl Iterator<Item = String> {
    let (_, columns) = screen.size();
    screen
        .rows(0, columns.get())
        .map(|row| row.trim_end().to_owned())
}
