//! What the monitor tells the shell, over a socket: first how the start went, with
//! the ends of the program's pipes, and then how the program has ended.

use crate::unsafe_core::interpose::descriptors::syscalls::{self, checked};
use std::ffi::{c_int, c_uint};
use std::io::{self, ErrorKind};
use std::os::fd::{FromRawFd, OwnedFd, RawFd};
use std::{mem, ptr};

/// A message is sent with one system call, and so arrives in one piece.
type Message = [c_int; 2];

/// Room for the header of a control message and three descriptors, aligned for it.
type Control = [usize; 8];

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

/// Retries after any signal. This is for a short wait, which would leave a process behind
/// if it were given up.
pub(super) fn despite_signals<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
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

/// Runs `call` with the header for one message, with room for `count` descriptors.
fn with_header<T>(
    message: &mut Message,
    count: usize,
    call: impl FnOnce(&mut libc::msghdr) -> T,
) -> T {
    let mut control: Control = [0; 8];
    let mut part = libc::iovec {
        iov_base: message.as_mut_ptr().cast(),
        iov_len: size_of::<Message>(),
    };
    // SAFETY: zeros are an empty header, and `CMSG_SPACE` only computes.
    let (mut header, space): (libc::msghdr, c_uint) = unsafe {
        let size: usize = count * size_of::<RawFd>();
        (mem::zeroed(), libc::CMSG_SPACE(size as c_uint))
    };
    (header.msg_iov, header.msg_iovlen) = (&raw mut part, 1);
    if count > 0 {
        (header.msg_control, header.msg_controllen) = (control.as_mut_ptr().cast(), space as _);
    }
    call(&mut header)
}

/// A failure is ignored: it only means that the shell no longer listens.
fn send(socket: RawFd, mut message: Message, fds: &[RawFd]) {
    // SAFETY: the header has room for these descriptors, and a control message only
    // if there are any.
    with_header(&mut message, fds.len(), |header| unsafe {
        let rights: *mut libc::cmsghdr = libc::CMSG_FIRSTHDR(header);
        if !rights.is_null() {
            (*rights).cmsg_level = libc::SOL_SOCKET;
            (*rights).cmsg_type = libc::SCM_RIGHTS;
            (*rights).cmsg_len = libc::CMSG_LEN(size_of_val(fds) as c_uint) as _;
            let data: *mut u8 = libc::CMSG_DATA(rights);
            data.copy_from_nonoverlapping(fds.as_ptr().cast(), size_of_val(fds));
        }
        libc::sendmsg(socket, header, 0);
    });
}

fn receive(socket: RawFd, most_fds: usize) -> io::Result<(Message, Vec<OwnedFd>)> {
    let mut message: Message = [0; 2];
    // SAFETY: the kernel fills the header, and each descriptor in it is new, and ours.
    let fds: Vec<OwnedFd> = with_header(&mut message, most_fds, |header| unsafe {
        if checked(libc::recvmsg(socket, header, 0))? == 0 {
            return Err(io::Error::other("the status of the child process is lost"));
        }
        let rights: *mut libc::cmsghdr = libc::CMSG_FIRSTHDR(header);
        if rights.is_null() {
            return Ok(Vec::new());
        }
        let size: usize = ((*rights).cmsg_len as usize).saturating_sub(libc::CMSG_LEN(0) as usize);
        let own = |index: usize| {
            let fd: RawFd = libc::CMSG_DATA(rights)
                .cast::<RawFd>()
                .add(index)
                .read_unaligned();
            libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC);
            OwnedFd::from_raw_fd(fd)
        };
        Ok((0..size / size_of::<RawFd>()).map(own).collect())
    })?;
    Ok((message, fds))
}
