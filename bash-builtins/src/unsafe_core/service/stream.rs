//! A socket that carries messages, and never blocks.

use super::message::{Incoming, Kind, Outgoing};
use crate::unsafe_core::interpose::descriptors::{PrivateFd, fd_passing, move_high};
use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::mem;
use std::os::fd::{OwnedFd, RawFd};
use std::os::unix::net::UnixStream;

/// How much is read at a time.
const BLOCK: usize = 64 << 10;

/// Two connected sockets that do not block.
pub(super) fn socket_pair() -> io::Result<(OwnedFd, OwnedFd)> {
    let (first, second) = UnixStream::pair()?;
    first.set_nonblocking(true)?;
    second.set_nonblocking(true)?;
    Ok((move_high(first.into()), move_high(second.into())))
}

pub(super) fn to_read(fd: RawFd) -> libc::pollfd {
    libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    }
}

fn is_temporary(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// In a holder, [`Stream::check`] must come between any shell code and a use of the socket.
pub(super) struct Stream {
    socket: PrivateFd,
    /// Whether nothing more will arrive.
    pub(super) is_closed: bool,
    pub(super) received: VecDeque<Incoming>,
    /// The start of the next message, and its descriptor.
    partial: Vec<u8>,
    partial_fds: VecDeque<OwnedFd>,
    queue: VecDeque<Outgoing>,
    /// How much of the first message in the queue has been sent.
    sent: usize,
    /// How many bytes the messages in the queue have.
    queued: usize,
}

impl Stream {
    pub(super) fn new(socket: OwnedFd) -> io::Result<Stream> {
        Ok(Stream {
            socket: PrivateFd::new(socket)?,
            is_closed: false,
            received: VecDeque::new(),
            partial: Vec::new(),
            partial_fds: VecDeque::new(),
            queue: VecDeque::new(),
            sent: 0,
            queued: 0,
        })
    }

    /// Fails if the script has closed or reused the socket's number.
    pub(super) fn check(&self) -> io::Result<()> {
        self.socket.get().map(drop)
    }

    pub(super) fn fd(&self) -> RawFd {
        self.socket.get_unchecked()
    }

    pub(super) fn queued(&self) -> usize {
        self.queued
    }

    pub(super) fn enqueue(&mut self, message: Outgoing) {
        self.queued += message.bytes.len();
        self.queue.push_back(message);
    }

    /// Sends what fits now, and queues the rest.
    pub(super) fn send(&mut self, message: Outgoing) {
        self.enqueue(message);
        self.flush();
    }

    /// Turns the last message into [`Kind::Cancel`], unless all of it has been sent already.
    pub(super) fn cancel_last(&mut self) -> bool {
        let Some(last) = self.queue.back_mut() else {
            return false;
        };
        last.fd = None;
        last.bytes.pop();
        last.bytes.push(Kind::Cancel as u8);
        true
    }

    pub(super) fn flush(&mut self) {
        while let Some(first) = self.queue.front() {
            let fd: Option<RawFd> = first.fd.as_ref().map(|fd| fd.as_raw_fd());
            let fds: &[RawFd] = if self.sent == 0 { fd.as_slice() } else { &[] };
            match fd_passing::send(self.fd(), &first.bytes[self.sent..], fds) {
                Ok(count) => self.sent += count,
                Err(error) if is_temporary(&error) => return,
                Err(error) => return self.give_up_sending(&error),
            }
            if self.sent == first.bytes.len() {
                self.queued -= mem::take(&mut self.sent);
                self.queue.pop_front();
            }
        }
    }

    fn give_up_sending(&mut self, error: &io::Error) {
        (self.queue, self.sent, self.queued) = (VecDeque::new(), 0, 0);
        // If the other side has gone, what it sent before is still to be read.
        self.is_closed |= !matches!(
            error.kind(),
            ErrorKind::BrokenPipe | ErrorKind::ConnectionReset
        );
    }

    /// What `poll` is to wait for. It skips a stream that is closed.
    pub(super) fn request(&self) -> libc::pollfd {
        let mut request: libc::pollfd = to_read(if self.is_closed { -1 } else { self.fd() });
        if !self.queue.is_empty() {
            request.events |= libc::POLLOUT;
        }
        request
    }

    /// Sends and receives what `poll` has found possible.
    pub(super) fn transfer(&mut self, polled: &libc::pollfd, most_fds: usize) {
        if polled.revents & libc::POLLOUT != 0 {
            self.flush();
        }
        if polled.revents & libc::POLLHUP != 0 {
            self.receive_all(most_fds);
        } else if polled.revents & !libc::POLLOUT != 0 {
            self.receive(most_fds);
        }
    }

    /// Receives all that has arrived. It is for a stream to which nothing more is being sent.
    pub(super) fn receive_all(&mut self, most_fds: usize) {
        while self.receive(most_fds) {}
    }

    /// It tells whether anything has come.
    fn receive(&mut self, most_fds: usize) -> bool {
        match fd_passing::receive(self.fd(), &mut self.partial, BLOCK, most_fds) {
            Ok(fds) => self.partial_fds.extend(fds),
            Err(error) => {
                self.is_closed |= !is_temporary(&error);
                return false;
            }
        }
        while let Some(length) =
            Incoming::length(&self.partial).filter(|&it| it <= self.partial.len())
        {
            // A long message keeps the buffer, so that it is not copied.
            let bytes: Vec<u8> = if length > BLOCK {
                let rest: Vec<u8> = self.partial.split_off(length);
                mem::replace(&mut self.partial, rest)
            } else {
                self.partial.drain(..length).collect()
            };
            let Some(message) = Incoming::parse(bytes, || self.partial_fds.pop_front()) else {
                self.is_closed = true;
                return false;
            };
            self.received.push_back(message);
        }
        true
    }
}
