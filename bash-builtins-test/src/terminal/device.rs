//! A shell on a pseudo-terminal, and the emulator that shows its output.

use std::os::fd::{AsFd, OwnedFd};
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::termios::{Winsize, tcsetwinsize};

use super::log::Log;
use crate::capture::{OUTPUT_LIMIT, Source, wait_for_output};
use crate::error::{Context, Result};
use crate::process::{Ending, Leader};

/// Where the system does not say whether bash is blocked, this much silence counts.
const QUIET: Duration = Duration::from_millis(100);

pub(super) struct Device {
    leader: Leader,
    /// `None` after a hangup.
    keyboard_side: Option<Source>,
    /// Kept to see whether bash has read all the keys.
    shell_side: OwnedFd,
    unsent: Vec<u8>,
    emulator: vt100::Parser,
    stripper: vte::Parser,
    received: usize,
    last_news: Instant,
    pub(super) log: Log,
    pub(super) ending: Option<Ending>,
    /// Readline has drawn all that it will, and waits for a key.
    pub(super) is_idle: bool,
}

impl Device {
    pub(super) fn start(command: Command) -> Result<Self> {
        let action = "cannot open a pseudo-terminal";
        let (rows, columns) = (vt100::Parser::DEFAULT_ROWS, vt100::Parser::DEFAULT_COLS);
        let (pty, pts) = pty_process::blocking::open().context(action)?;
        pty.resize(pty_process::Size::new(rows.get(), columns.get()))
            .context(action)?;
        Ok(Self {
            keyboard_side: Some(Source::new(pty.into())?),
            shell_side: pts.as_fd().try_clone_to_owned().context(action)?,
            leader: Leader::spawn_on(pts, command)?,
            unsent: Vec::new(),
            emulator: vt100::Parser::new(rows, columns, 0),
            stripper: vte::Parser::new(),
            received: 0,
            last_news: Instant::now(),
            log: Log::default(),
            ending: None,
            is_idle: false,
        })
    }

    pub(super) fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    pub(super) fn queue(&mut self, keys: &[u8]) {
        self.unsent.extend_from_slice(keys);
    }

    pub(super) fn resize(&mut self, rows: u16, columns: u16) -> Result<()> {
        let action: &str = "cannot resize the terminal";
        let (height, width) = (
            rows.try_into().context(action)?,
            columns.try_into().context(action)?,
        );
        self.emulator.screen_mut().set_size(height, width);
        let size = Winsize {
            ws_row: rows,
            ws_col: columns,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        tcsetwinsize(&self.shell_side, size).context(action)
    }

    pub(super) fn hang_up(&mut self) {
        self.keyboard_side = None;
    }

    pub(super) fn has_sent_all(&self) -> bool {
        self.unsent.is_empty()
    }

    pub(super) fn wait_for_output(&self) -> Result<()> {
        wait_for_output(self.keyboard_side.as_slice())
    }

    /// Sends and receives what it can without blocking.
    pub(super) fn exchange(&mut self) -> Result<()> {
        self.send_queued()?;
        // The order matters. A shell that is blocked after it took the last key
        // has already written its answer, so the read below gets all of it.
        let is_blocked = self.has_sent_all() && !self.has_unread_keys() && self.awaits_input();
        self.ending = self.leader.ending()?;

        let mut output = Vec::new();
        if let Some(keyboard_side) = &mut self.keyboard_side {
            keyboard_side.read_available(&mut output)?;
        }
        if !output.is_empty() {
            self.emulator.process(&output);
            self.stripper.advance(&mut self.log, &output);
            self.received += output.len();
            self.last_news = Instant::now();
        }
        for _ in 0..std::mem::take(&mut self.log.cursor_queries) {
            let (row, column) = self.screen().cursor_position();
            self.queue(format!("\x1b[{};{}R", row + 1, column + 1).as_bytes());
        }
        if self.received > OUTPUT_LIMIT {
            self.ending = Some(Ending::Flood);
        }
        self.is_idle =
            is_blocked && output.is_empty() && self.log.is_editing && self.ending.is_none();
        Ok(())
    }

    fn send_queued(&mut self) -> Result<()> {
        let Some(keyboard_side) = self.keyboard_side.as_ref().filter(|_| !self.has_sent_all())
        else {
            return Ok(());
        };
        match rustix::io::write(keyboard_side, &self.unsent) {
            Ok(count) => drop(self.unsent.drain(..count)),
            // The last means that the shell is gone, which `ending` reports.
            Err(Errno::AGAIN | Errno::INTR | Errno::IO) => {}
            Err(error) => return Err(error).context("cannot write to the terminal"),
        }
        self.last_news = Instant::now();
        Ok(())
    }

    fn awaits_input(&mut self) -> bool {
        let Some(answer) = self.leader.awaits_input() else {
            return self.last_news.elapsed() > QUIET;
        };
        self.last_news = Instant::now();
        answer
    }

    fn has_unread_keys(&self) -> bool {
        let mut fds = [PollFd::new(&self.shell_side, PollFlags::IN)];
        poll(&mut fds, Some(&Timespec::default())).is_err()
            || fds[0].revents().contains(PollFlags::IN)
    }
}
