//! The supervisor's loop. It connects holders to the service, passes on what the service
//! prints, and tells them when it has ended.

use super::child::{Child, ChildSignals, Forked};
use super::message::{Draft, Kind, Outgoing, REQUEST_SIZE, Request, cannot_start};
use super::shared::Shared;
use super::stream::{Stream, to_read};
use crate::unsafe_core::interpose::descriptors::{fd_passing, syscalls};
use std::ffi::c_int;
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, OwnedFd};
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

/// No pipe holds more, so one read empties it.
const PIPE_SIZE: usize = 1 << 20;

/// How much output is kept for a caller that does not take it. Beyond that, the call waits.
const MOST_OUTPUT: usize = 64 << 20;

/// A holder that has connected.
struct Peer {
    id: u64,
    request: Request,
    stream: Stream,
    /// Its socket for calls, while it waits for the service to start.
    socket: Option<OwnedFd>,
    /// The last call that it has cancelled.
    cancelled: u64,
    /// Whether it has been told that the service has ended, which is the last message.
    is_told: bool,
}

impl Peer {
    fn tell_of_end(&mut self, failure: Option<&str>) {
        let text: &str = failure.unwrap_or("the service has been stopped for a restart");
        let number: u64 = failure.is_some().into();
        self.stream
            .send(Outgoing::new(Kind::Ended, number, text.as_bytes()));
        (self.socket, self.is_told) = (None, true);
    }

    /// Whether it waits for the service to drop its value.
    fn awaits_stop(&self) -> bool {
        self.request == Request::Close || (self.request == Request::Start && self.socket.is_some())
    }
}

pub(super) struct Supervisor<'a> {
    shared: &'a Shared,
    /// The other end of the socket that all holders share.
    holders: OwnedFd,
    /// Whether the last holder has let go. A request that is still in that socket then waits
    /// there until this process exits.
    is_closing: bool,
    /// The pipe to which the service prints.
    output: OwnedFd,
    block: Vec<u8>,
    signals: ChildSignals,
    child: Option<Child>,
    /// Why there is no child, unless it has been stopped.
    failure: Option<String>,
    peers: Vec<Peer>,
    /// Whether the last holder has stopped waiting for the destructor, as after Ctrl-C.
    is_abandoned: bool,
}

impl<'a> Supervisor<'a> {
    pub(super) fn new(shared: &'a Shared, holders: OwnedFd, output: OwnedFd) -> io::Result<Self> {
        Ok(Supervisor {
            shared,
            holders,
            is_closing: false,
            output,
            block: vec![0; PIPE_SIZE],
            signals: ChildSignals::watch()?,
            child: None,
            failure: None,
            peers: Vec::new(),
            is_abandoned: false,
        })
    }

    /// It gives `None` when all is over. In each service that it forks it returns too, with the
    /// socket to the supervisor and the pipe.
    ///
    /// # Safety
    ///
    /// This process has one thread.
    pub(super) unsafe fn run(mut self) -> Option<(Stream, OwnedFd)> {
        loop {
            self.exchange();
            let is_wanted = |peer: &Peer| peer.request == Request::Start && peer.socket.is_some();
            let starter: Option<usize> = self.peers.iter().position(is_wanted);
            if self.is_closing || starter.is_some() {
                self.stop_child();
            }
            if let (None, Some(starter)) = (&self.child, starter) {
                // The service expects the starter first.
                self.peers.swap(0, starter);
                self.shared.is_ending_known.store(false, SeqCst);
                // SAFETY: the caller's promise.
                match unsafe { Child::fork() } {
                    Ok(Forked::Service(stream)) => return Some((stream, self.output)),
                    Ok(Forked::Supervisor(child)) => self.child = Some(child),
                    Err(error) => self.failure = Some(cannot_start(error).to_string()),
                }
            }
            self.serve_peers();

            let has_mail = |peer: &Peer| !peer.stream.is_closed && peer.stream.queued() > 0;
            if self.is_closing && self.child.is_none() && !self.peers.iter().any(has_mail) {
                // The last holder waits for its socket to close, so that is left to the exit.
                std::mem::forget(self);
                return None;
            }
            self.peers
                .retain(|peer| has_mail(peer) || !(peer.is_told || peer.stream.is_closed));
        }
    }

    /// Connects the peers that wait for it, or tells them that there is no service.
    fn serve_peers(&mut self) {
        for peer in self.peers.iter_mut().filter(|peer| !peer.is_told) {
            match &mut self.child {
                None => peer.tell_of_end(self.failure.as_deref()),
                Some(child) if child.deadline.is_some() => {}
                Some(child) => {
                    if let Some(socket) = peer.socket.take() {
                        let socket: Box<OwnedFd> = Box::new(socket);
                        child.stream.send(Draft::new(&[]).finish(
                            Kind::Connect,
                            peer.id,
                            Some(socket),
                        ));
                    }
                }
            }
        }
    }

    /// The service drops its value once the running call has returned. If that takes longer
    /// than the grace period, it is killed. So it is if the destructor takes that long after
    /// the last holder has given up its wait.
    fn stop_child(&mut self) {
        let Some(child) = &mut self.child else { return };
        let grace: Duration = Duration::from_millis(self.shared.grace_milliseconds.load(SeqCst));
        child.stop(Instant::now() + grace);
        let has_given_up = |peer: &Peer| peer.request == Request::Close && peer.stream.is_closed;
        if self.peers.iter().any(has_given_up) {
            (self.is_abandoned, child.deadline) = (true, Some(Instant::now() + grace));
        }
        if child.deadline <= Some(Instant::now()) {
            if self.is_abandoned || self.shared.is_busy.load(SeqCst) {
                child.kill(
                    "the service was killed, since a call had not returned when it was to stop",
                );
            }
            // It may be about to start one more call.
            child.deadline = Some(Instant::now() + grace.max(syscalls::LONGEST_WAIT));
        }
    }

    /// Waits once, and handles what has come.
    fn exchange(&mut self) {
        let is_congested: bool = self
            .listener()
            .is_some_and(|peer| peer.stream.queued() > MOST_OUTPUT);
        let unless = |skip: bool, fd: &OwnedFd| to_read(if skip { -1 } else { fd.as_raw_fd() });
        let mut requests: Vec<libc::pollfd> = vec![
            unless(self.is_closing, &self.holders),
            unless(is_congested, &self.output),
            to_read(self.signals.fd()),
            (self.child.as_ref()).map_or(to_read(-1), |child| child.stream.request()),
        ];
        requests.extend(self.peers.iter().map(|peer| peer.stream.request()));
        let deadline: Option<Instant> = self.child.as_ref().and_then(|child| child.deadline);
        let rest = |end: Instant| end.saturating_duration_since(Instant::now()).as_millis() + 1;
        let timeout: c_int = deadline.map_or(-1, |end| rest(end).try_into().unwrap_or(c_int::MAX));
        let (Ok(_), [holders, output, signals, child, peers @ ..]) =
            (syscalls::poll(&mut requests, timeout), &requests[..])
        else {
            return;
        };

        for (peer, polled) in self.peers.iter_mut().zip(peers) {
            peer.stream.transfer(polled, 0);
            let last = peer.stream.received.drain(..).next_back();
            peer.cancelled = last.map_or(peer.cancelled, |cancel| cancel.number);
        }
        if output.revents != 0 {
            self.forward_output();
        }
        if let Some(running) = &mut self.child {
            running.stream.transfer(child, 0);
        }
        self.listen_to_child();
        if signals.revents != 0 {
            self.reap();
        }
        if holders.revents != 0 {
            self.accept();
        }
    }

    fn accept(&mut self) {
        let mut bytes: Vec<u8> = Vec::new();
        let fds: Vec<OwnedFd> =
            match fd_passing::receive(self.holders.as_raw_fd(), &mut bytes, REQUEST_SIZE, 2) {
                Ok(fds) => fds,
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
                {
                    return;
                }
                Err(_) => return self.is_closing = true,
            };
        let Some((request, id)) = Request::from_bytes(&bytes) else {
            return;
        };
        let is_running: bool = self
            .child
            .as_ref()
            .is_some_and(|child| child.deadline.is_none());
        let request: Request = match request {
            Request::StartUnlessRunning if is_running => Request::Connect,
            Request::StartUnlessRunning => Request::Start,
            other => other,
        };
        match (request, &mut self.child) {
            (Request::Close, _) => self.is_closing = true,
            (Request::Kill, Some(child)) => child.kill("the service has been killed"),
            _ => {}
        }
        let Ok([ours, socket]) = <[OwnedFd; 2]>::try_from(fds) else {
            return;
        };
        self.peers.extend(Stream::new(ours).ok().map(|stream| Peer {
            id,
            request,
            stream,
            socket: matches!(request, Request::Connect | Request::Start).then_some(socket),
            cancelled: 0,
            is_told: false,
        }));
    }

    /// The peer that waits for the running call.
    fn listener(&mut self) -> Option<&mut Peer> {
        let (caller, call) = (
            self.shared.caller.load(SeqCst),
            self.shared.call.load(SeqCst),
        );
        let is_connected = |peer: &Peer| peer.socket.is_none() && !peer.is_told;
        let mut peers = self.peers.iter_mut();
        peers.find(|peer| peer.id == caller && is_connected(peer) && peer.cancelled != call)
    }

    /// What is printed while nobody waits is dropped.
    fn forward_output(&mut self) {
        self.shared.has_output.store(true, SeqCst);
        let Ok(count @ 1..) = syscalls::read(self.output.as_raw_fd(), &mut self.block) else {
            return;
        };
        let (caller, call) = (
            self.shared.caller.load(SeqCst),
            self.shared.call.load(SeqCst),
        );
        let message: Outgoing = Outgoing::new(
            Kind::Output,
            if caller == 0 { 0 } else { call },
            &self.block[..count],
        );
        let peer: Option<&mut Peer> = match caller {
            0 => self.peers.iter_mut().find(|peer| peer.awaits_stop()),
            _ => self.listener(),
        };
        if let Some(peer) = peer {
            peer.stream.send(message);
        }
    }

    fn listen_to_child(&mut self) {
        while let Some(child) = &mut self.child
            && let Some(message) = child.stream.received.pop_front()
        {
            match message.kind {
                Kind::Exiting => child.note_reason(message.text()),
                Kind::Refused => {
                    for peer in self
                        .peers
                        .iter_mut()
                        .filter(|peer| peer.id == message.number)
                    {
                        peer.tell_of_end(Some("the service has too many open files"));
                    }
                }
                _ => self.end_output_of_call(),
            }
        }
    }

    fn end_output_of_call(&mut self) {
        self.forward_output();
        let call: u64 = self.shared.call.load(SeqCst);
        if let Some(peer) = self.listener() {
            peer.stream.send(Outgoing::new(Kind::OutputEnd, call, &[]));
        }
        if let Some(child) = &mut self.child {
            child.stream.send(Outgoing::new(Kind::Flush, 0, &[]));
        }
    }

    fn reap(&mut self) {
        self.signals.clear();
        let Some(child) = &mut self.child else { return };
        let Some(status) = child.try_wait() else {
            return;
        };
        child.stream.receive_all(0);
        self.listen_to_child();
        self.forward_output();
        self.failure = self.child.take().and_then(|child| child.failure(status));

        self.shared.caller.store(0, SeqCst);
        self.shared.is_busy.store(false, SeqCst);
        self.shared.endings.fetch_add(1, SeqCst);
        // The others are still to be connected, and may get the next service.
        for peer in &mut self.peers {
            if peer.socket.is_none() && !peer.is_told {
                peer.tell_of_end(self.failure.as_deref());
            }
        }
    }
}
