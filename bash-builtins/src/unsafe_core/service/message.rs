//! What the processes of a service send to each other.

use crate::error::io_error_about;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};

/// What a message says. Its number is that of a call, unless a kind says otherwise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// From a holder to the service, first of all: its [`Process`] and those of its ancestors.
    Hello,
    /// From a holder: a function and its arguments. It brings standard error if that is a terminal.
    Call,
    /// From a holder, to both others: it no longer waits for the call.
    Cancel,
    /// From the service: the result of the call.
    Answer,
    /// The same, for a call that has printed. The supervisor sends [`Kind::OutputEnd`] too.
    AnswerAfterOutput,

    /// From the supervisor: what the call has printed, or with the number 0 the destructor.
    Output,
    /// From the supervisor: all output of the call has been sent.
    OutputEnd,
    /// From the supervisor: how the service has ended. The number is 0 if it has dropped its value.
    Ended,

    /// From the supervisor: the socket of the holder that has this number.
    Connect,
    /// From the service: it has no descriptor left for the holder that has this number.
    Refused,
    /// From the service: a call has printed. The supervisor sends it back once the pipe is empty.
    Flush,
    /// From the supervisor: drop the value, and exit.
    Stop,
    /// From the service: why it is going to exit. The text is empty if it was told to stop.
    Exiting,
}

impl Kind {
    fn from_byte(byte: u8) -> Option<Kind> {
        use Kind::*;
        let for_holder = [Hello, Call, Cancel, Answer, AnswerAfterOutput];
        let others = [
            Output, OutputEnd, Ended, Connect, Refused, Flush, Stop, Exiting,
        ];
        (for_holder.into_iter().chain(others)).find(|&kind| kind as u8 == byte)
    }
}

/// The length of the whole message, its number, and whether a descriptor comes with it. The
/// payload follows, and then the kind. That is last so that a call which has been sent in part
/// can still be turned into [`Kind::Cancel`].
pub(super) const HEADER: usize = 8 + 8 + 1;

/// A message that is to be sent.
pub(super) struct Outgoing {
    pub(super) bytes: Vec<u8>,
    pub(super) fd: Option<Box<dyn AsRawFd + Send>>,
}

/// A message whose payload is still being appended to its bytes.
pub(super) struct Draft(pub(super) Vec<u8>);

impl Draft {
    pub(super) fn new(payload: &[u8]) -> Draft {
        let mut bytes: Vec<u8> = Vec::with_capacity(HEADER + payload.len().max(110) + 1);
        bytes.extend_from_slice(&[0; HEADER]);
        bytes.extend_from_slice(payload);
        Draft(bytes)
    }

    pub(super) fn finish(
        self,
        kind: Kind,
        number: u64,
        fd: Option<Box<dyn AsRawFd + Send>>,
    ) -> Outgoing {
        let Draft(mut bytes) = self;
        bytes.push(kind as u8);
        let length: u64 = bytes.len() as u64;
        bytes[..8].copy_from_slice(&length.to_ne_bytes());
        bytes[8..16].copy_from_slice(&number.to_ne_bytes());
        bytes[16] = fd.is_some().into();
        Outgoing { bytes, fd }
    }
}

impl Outgoing {
    pub(super) fn new(kind: Kind, number: u64, payload: &[u8]) -> Outgoing {
        Draft::new(payload).finish(kind, number, None)
    }
}

/// A message that has arrived.
pub(super) struct Incoming {
    pub(super) kind: Kind,
    pub(super) number: u64,
    /// It is also `None` if the process had no free number for it.
    pub(super) fd: Option<OwnedFd>,
    bytes: Vec<u8>,
}

impl Incoming {
    /// The length of the message that `bytes` starts with, once its header is there.
    pub(super) fn length(bytes: &[u8]) -> Option<usize> {
        let header: &[u8] = bytes.get(..HEADER)?;
        Some(u64::from_ne_bytes(*header.first_chunk()?) as usize)
    }

    pub(super) fn parse(
        bytes: Vec<u8>,
        next_fd: impl FnOnce() -> Option<OwnedFd>,
    ) -> Option<Incoming> {
        Some(Incoming {
            kind: Kind::from_byte(*bytes.get(HEADER..)?.last()?)?,
            number: u64::from_ne_bytes(*bytes[8..].first_chunk()?),
            fd: (bytes[16] != 0).then(next_fd).flatten(),
            bytes,
        })
    }

    pub(super) fn payload(&self) -> &[u8] {
        &self.bytes[HEADER..self.bytes.len() - 1]
    }

    pub(super) fn text(&self) -> String {
        String::from_utf8_lossy(self.payload()).into_owned()
    }
}

/// Why a holder sends new sockets through the one that all holders share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Request {
    /// To make calls.
    Connect,
    /// To stop the service if it runs, start it, and make calls.
    Start,
    /// The same from a holder that has seen it end. If another has started it since, it is left running.
    StartUnlessRunning,
    /// To kill the service, and wait for that.
    Kill,
    /// It was the last holder, and waits until the value has been dropped.
    Close,
}

/// So few bytes arrive in one piece, however many holders are sending.
pub(super) const REQUEST_SIZE: usize = 9;

impl Request {
    pub(super) fn to_bytes(self, holder: u64) -> [u8; REQUEST_SIZE] {
        let mut bytes: [u8; REQUEST_SIZE] = [self as u8; REQUEST_SIZE];
        bytes[1..].copy_from_slice(&holder.to_ne_bytes());
        bytes
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Option<(Request, u64)> {
        let all = [
            Request::Connect,
            Request::Start,
            Request::StartUnlessRunning,
            Request::Kill,
            Request::Close,
        ];
        let (&first, holder) = bytes.split_first()?;
        let request: Request = all.into_iter().find(|&request| request as u8 == first)?;
        Some((request, u64::from_ne_bytes(*holder.first_chunk()?)))
    }
}

/// A holder that has connected: a number that no other has, and whether it is a background job.
pub(crate) type Process = (u64, bool);

/// Any of the three processes may find that the system lacks what the next one needs.
pub(super) fn cannot_start(error: io::Error) -> io::Error {
    io_error_about(format_args!("cannot start a service"), error)
}
