//! Holds any amount of output without a file, which `ulimit -f` would cut short.
//!
//! The shell cannot read a pipe while it writes to it, so another process, the relay,
//! does. It sends all of it back, followed by its length, when the shell asks for it by
//! shutting down a socket. The relay is a grandchild, so that the
//! script's `wait` never waits for it.

use super::grandchild;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, checked, close_range};
use crate::unsafe_core::interpose::descriptors::{PrivateFd, move_high};
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;

/// The numbers that the pipe and the socket have in the relay.
const SOURCE: RawFd = 0;
const CONTROL: RawFd = 1;

/// No pipe holds more, so one read empties it.
const BLOCK: usize = 1 << 20;

pub(crate) struct Relay {
    /// Where the output goes.
    pub(crate) sink: PrivateFd,
    control: PrivateFd,
}

impl Relay {
    pub(crate) fn start(_: &Shell) -> io::Result<Relay> {
        let (source, sink) = io::pipe()?;
        let (ours, theirs) = UnixStream::pair()?;
        let source: OwnedFd = move_high(source.into());
        let theirs: OwnedFd = move_high(theirs.into());
        let relay = Relay {
            sink: PrivateFd::new(sink)?,
            control: PrivateFd::new(ours)?,
        };

        // SAFETY: `serve` runs no code of bash, and this is the fork that it needs.
        unsafe {
            grandchild::fork(
                || Ok(()),
                |()| serve(source.as_raw_fd(), theirs.as_raw_fd()),
            )?
        };
        Ok(relay)
    }

    /// All that has been written so far. `read_to_end` fetches it from the relay's socket.
    pub(crate) fn finish(
        self,
        name: &str,
        read_to_end: impl FnOnce(PrivateFd, &mut Vec<u8>) -> io::Result<usize>,
    ) -> io::Result<Vec<u8>> {
        // SAFETY: `shutdown` touches no memory. Unlike `close`, it is noticed although
        // a background job has a copy.
        checked(unsafe { libc::shutdown(self.control.get()?, libc::SHUT_WR) })?;
        let mut output: Vec<u8> = Vec::new();
        read_to_end(self.control, &mut output)?;
        match output.split_last_chunk() {
            Some((text, &length)) if usize::from_ne_bytes(length) == text.len() => {
                output.truncate(text.len());
                Ok(output)
            }
            _ => Err(io::Error::other(format!("{name}: it has been lost"))),
        }
    }
}

/// # Safety
///
/// The caller is a fresh fork, with every signal blocked.
unsafe fn serve(source: RawFd, control: RawFd) -> ! {
    // SAFETY: this process ends here, so no owner misses a descriptor. It must not keep
    // any pipe of the script open.
    unsafe {
        libc::dup2(source, SOURCE);
        libc::dup2(control, CONTROL);
        close_range(CONTROL + 1, RawFd::MAX);
    }
    let mut block: Vec<u8> = vec![0; BLOCK];
    // After a failure the length is missing at the end, which the shell notices.
    let _ = collect(&mut block).and_then(|output| {
        send(&output)?;
        send(&output.len().to_ne_bytes())
    });
    // SAFETY: as above.
    unsafe { libc::close(CONTROL) };
    // A background job that still writes must not die of SIGPIPE.
    while syscalls::read(SOURCE, &mut block).is_ok_and(|count| count > 0) {}
    // SAFETY: nothing of the shell's is to be cleaned up here.
    unsafe { libc::_exit(0) }
}

fn collect(block: &mut [u8]) -> io::Result<Vec<u8>> {
    let mut output: Vec<u8> = Vec::new();
    let mut source: RawFd = SOURCE;
    loop {
        // The pipe is polled again after the socket, so that no output from before the
        // request is missed.
        let [is_asked, _] = syscalls::readable([CONTROL, source], -1)?;
        if syscalls::readable([source], 0)? == [true] {
            let count: usize = syscalls::read(source, block)?;
            output.try_reserve(count)?;
            output.extend_from_slice(&block[..count]);
            source = if count == 0 { -1 } else { source };
        }
        if is_asked {
            return Ok(output);
        }
    }
}

fn send(mut data: &[u8]) -> io::Result<()> {
    while !data.is_empty() {
        data = &data[bash_sys::write::unobserved(CONTROL, data)?..];
    }
    Ok(())
}
