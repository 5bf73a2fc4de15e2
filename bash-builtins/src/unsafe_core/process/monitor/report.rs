//! What the monitor tells the shell, over a socket: first how the start went, with
//! the ends of the program's pipes, and then how the program has ended.

use crate::unsafe_core::interpose::descriptors::fd_passing;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, despite_signals};
use std::ffi::c_int;
use std::io::{self, ErrorKind};
use std::os::fd::{OwnedFd, RawFd};
use std::ptr;

/// A message is sent with one system call, and so arrives in one piece.
type Message = [c_int; 2];

/// The shell's ends of standard input, output and error, where those are piped.
pub(crate) type Pipes = [Option<OwnedFd>; 3];

pub(super) enum Start {
    /// The pipes are missing if the shell has no descriptor left for them.
    Running(libc::pid_t, io::Result<Pipes>),
    Failed(io::Error),
}

pub(super) struct End {
    pub(super) status: c_int,
    /// Whether the monitor has sent the status within the last second or two.
    pub(super) is_recent: bool,
}

pub(super) fn send_running(socket: RawFd, program: libc::pid_t, pipes: [Option<RawFd>; 3]) {
    let piped = (0..3).filter(|&stream| pipes[stream].is_some());
    let streams: c_int = piped.map(|stream| 1 << stream).sum();
    let fds: Vec<RawFd> = pipes.into_iter().flatten().collect();
    send(socket, [program, streams], &fds);
}

pub(super) fn send_failed(socket: RawFd, error: &io::Error) {
    send(socket, [0, error.raw_os_error().unwrap_or(0)], &[]);
    if error.raw_os_error().is_none() {
        let _ = bash_sys::write::unobserved(socket, error.to_string().as_bytes());
    }
}

pub(super) fn send_end(socket: RawFd, status: c_int) {
    send(socket, [status, seconds()], &[]);
}

pub(super) fn receive_start(socket: RawFd) -> io::Result<Start> {
    let ([program, detail], fds) = despite_signals(|| receive(socket, 3))?;
    if program == 0 {
        return Ok(Start::Failed(match detail {
            0 => io::Error::new(ErrorKind::InvalidInput, receive_text(socket)?),
            errno => io::Error::from_raw_os_error(errno),
        }));
    }
    let pipes: io::Result<Pipes> = if fds.len() == detail.count_ones() as usize {
        let mut fds = fds.into_iter();
        Ok([1, 2, 4].map(|stream| (detail & stream != 0).then(|| fds.next()).flatten()))
    } else {
        Err(io::Error::from_raw_os_error(libc::EMFILE))
    };
    Ok(Start::Running(program, pipes))
}

pub(super) fn receive_end(socket: RawFd) -> io::Result<End> {
    let ([status, sent], _) = receive(socket, 0)?;
    let is_recent: bool = (0..=1).contains(&seconds().wrapping_sub(sent));
    Ok(End { status, is_recent })
}

fn seconds() -> c_int {
    // SAFETY: with null, `time` touches no memory.
    unsafe { libc::time(ptr::null_mut()) as c_int }
}

fn receive_text(socket: RawFd) -> io::Result<String> {
    let mut text: [u8; 256] = [0; 256];
    let length: usize = despite_signals(|| syscalls::read(socket, &mut text))?;
    Ok(String::from_utf8_lossy(&text[..length]).into_owned())
}

/// A failure is ignored: it only means that the shell no longer listens.
fn send(socket: RawFd, message: Message, fds: &[RawFd]) {
    let _ = fd_passing::send(socket, message.map(c_int::to_ne_bytes).as_flattened(), fds);
}

fn receive(socket: RawFd, most_fds: usize) -> io::Result<(Message, Vec<OwnedFd>)> {
    let mut bytes: Vec<u8> = Vec::new();
    let received = fd_passing::receive(socket, &mut bytes, size_of::<Message>(), most_fds);
    match (received, bytes.as_chunks()) {
        (Ok(fds), (&[first, second], _)) => Ok(([first, second].map(c_int::from_ne_bytes), fds)),
        (Err(error), _) if error.kind() != ErrorKind::UnexpectedEof => Err(error),
        _ => Err(io::Error::other("the status of the child process is lost")),
    }
}
