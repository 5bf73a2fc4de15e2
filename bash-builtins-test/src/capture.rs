//! Collects a process's output under a time limit.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::error::{Context, Result};
use crate::process::{Ending, Leader};

/// More output than this is a runaway loop, which would exhaust memory before
/// the time limit stops it.
pub(crate) const OUTPUT_LIMIT: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Streams {
    Separate,
    /// Both streams share one pipe, which keeps their order. It counts as stderr.
    Merged,
}

pub(crate) struct Captured {
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
    pub(crate) ending: Ending,
}

/// Runs `command` to its end, without waiting for the jobs that it leaves behind.
pub(crate) fn capture(mut command: Command, streams: Streams, limit: Duration) -> Result<Captured> {
    let (stdout, stdout_writer) = io::pipe().context("cannot make a pipe")?;
    let (stderr, stderr_writer) = io::pipe().context("cannot make a pipe")?;
    command.stdout(match streams {
        Streams::Separate => stdout_writer,
        Streams::Merged => stderr_writer.try_clone().context("cannot share a pipe")?,
    });
    command.stderr(stderr_writer);
    let mut sources = [Source::new(stdout.into())?, Source::new(stderr.into())?];
    let mut outputs = [Vec::new(), Vec::new()];

    let mut leader = Leader::spawn(command)?;
    let started = Instant::now();
    let ending = loop {
        // Asking before reading means that a finished shell's output is complete.
        let ending = leader.ending()?;
        for (source, output) in sources.iter_mut().zip(&mut outputs) {
            source.read_available(output)?;
        }
        match ending {
            Some(ending) => break ending,
            None if outputs.iter().any(|output| output.len() > OUTPUT_LIMIT) => {
                break Ending::Flood;
            }
            None if started.elapsed() > limit => break Ending::Hang(limit),
            None => wait_for_output(&sources)?,
        }
    };
    let [stdout, stderr] = outputs;
    Ok(Captured {
        stdout,
        stderr,
        ending,
    })
}

/// A pipe or terminal that is read without blocking.
pub(crate) struct Source {
    fd: OwnedFd,
    is_open: bool,
}

impl Source {
    pub(crate) fn new(fd: OwnedFd) -> Result<Self> {
        rustix::io::ioctl_fionbio(&fd, true).context("cannot unblock bash's output")?;
        Ok(Self { fd, is_open: true })
    }

    /// Appends what can be read now. It takes at most what the largest pipe
    /// holds, so that a fast writer cannot keep the caller from its clock.
    pub(crate) fn read_available(&mut self, output: &mut Vec<u8>) -> Result<()> {
        let enough = output.len() + (1 << 20);
        let mut buffer = [0; 1 << 14];
        while self.is_open && output.len() < enough {
            match rustix::io::read(&self.fd, &mut buffer) {
                // A terminal reports its end as an I/O error.
                Ok(0) | Err(Errno::IO) => self.is_open = false,
                Ok(count) => output.extend_from_slice(&buffer[..count]),
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) => break,
                Err(error) => return Err(error).context("cannot read bash's output"),
            }
        }
        Ok(())
    }
}

impl AsFd for Source {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

/// Waits for output, but only briefly: there is no portable way to be woken by
/// the exit of a process as well.
pub(crate) fn wait_for_output(sources: &[Source]) -> Result<()> {
    const TICK: Timespec = Timespec {
        tv_sec: 0,
        tv_nsec: 2_000_000,
    };
    let open = sources.iter().filter(|source| source.is_open);
    let mut fds: Vec<_> = open.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
    match poll(&mut fds, Some(&TICK)) {
        Ok(_) | Err(Errno::INTR) => Ok(()),
        Err(error) => Err(error).context("cannot wait for bash's output"),
    }
}
