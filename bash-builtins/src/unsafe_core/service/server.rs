//! The service's loop: it builds the value, runs one call at a time, and drops the value.

use super::caller::Caller;
use super::message::{Draft, Incoming, Kind, Outgoing, Process, cannot_start};
use super::shared::{Shared, Side};
use super::stream::Stream;
use super::{code, current, encoding};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::call::panic_message;
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::stdio;
use std::any::Any;
use std::ffi::c_int;
use std::os::fd::{AsRawFd, OwnedFd};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::SeqCst;
use std::{io, iter};

/// A holder that has connected.
struct Client {
    id: u64,
    stream: Stream,
    /// `None` until its [`Kind::Hello`] has come.
    caller: Option<Caller>,
    /// The call that waits for its turn.
    call: Option<Incoming>,
    /// Whether it has sent a call, even one that it has cancelled since.
    has_called: bool,
}

impl Client {
    fn read_messages(&mut self) {
        while let Some(message) = self.stream.received.pop_front() {
            if message.kind == Kind::Hello {
                let lineage: Vec<Process> = encoding::decode(message.payload()).unwrap_or_default();
                self.caller = Caller::from_lineage(&lineage);
                continue;
            }
            self.has_called = true;
            // Whatever follows a call cancels it.
            self.call = Some(message).filter(|message| message.kind == Kind::Call);
        }
    }
}

pub(super) struct Server<'a> {
    shared: &'a Shared,
    supervisor: Stream,
    /// The end of the output pipe from which the supervisor reads.
    output: OwnedFd,
    clients: Vec<Client>,
    /// Where the search for the next call starts, so that callers take turns.
    turn: usize,
    is_flushing: bool,
    must_stop: bool,
    requests: Vec<libc::pollfd>,
}

impl<'a> Server<'a> {
    pub(super) fn new(shared: &'a Shared, supervisor: Stream, output: OwnedFd) -> Server<'a> {
        Server {
            shared,
            supervisor,
            output,
            clients: Vec::new(),
            turn: 0,
            is_flushing: false,
            must_stop: false,
            requests: Vec::new(),
        }
    }

    /// Gives the status with which the process is to exit.
    ///
    /// # Safety
    ///
    /// The holders have a `Service<T>`.
    pub(super) unsafe fn run<T: 'static>(&mut self, build: impl FnOnce() -> Result<T>) -> c_int {
        let mut value: Option<T> = None;
        if let Err(error) = current::prepare() {
            self.report_failed_start(error);
            return Status::FAILURE.into();
        }
        let served: Status = self.catching_panics(|server| match server.build(build) {
            // SAFETY: the caller's promise.
            Ok(built) => unsafe { server.serve(value.insert(built)) },
            Err(reason) => server.tell_supervisor(Kind::Exiting, 0, &reason),
        });
        self.shared.is_busy.store(false, SeqCst);
        let dropped: Status = self.catching_panics(|_| drop(value));
        self.flush_streams();
        self.tell_supervisor(Kind::Exiting, 0, "");
        c_int::from(served).max(dropped.into())
    }

    pub(super) fn report_failed_start(&mut self, error: io::Error) {
        self.tell_supervisor(Kind::Exiting, 0, &cannot_start(error).to_string());
    }

    fn catching_panics(&mut self, body: impl FnOnce(&mut Self)) -> Status {
        let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| body(self))) else {
            return Status::SUCCESS;
        };
        // Its destructor could panic again.
        let payload: &(dyn Any + Send) = Box::leak(payload);
        let text: String = format!(
            "the service has panicked{}",
            panic_message::describe(payload)
        );
        self.tell_supervisor(Kind::Exiting, 0, &text);
        Status::PANIC
    }

    /// The first client is the one that has asked for the start, and its first call is for that.
    fn build<T>(&mut self, build: impl FnOnce() -> Result<T>) -> std::result::Result<T, String> {
        let has_spoken = |first: &Client| first.has_called || first.stream.is_closed;
        while !self.must_stop && !self.clients.first().is_some_and(has_spoken) {
            self.exchange(-1);
        }
        let call: Option<Incoming> = self.clients.first_mut().and_then(|first| first.call.take());
        let Some(call) = call.filter(|call| call.payload().is_empty()) else {
            return Err("the start of the service was cancelled".into());
        };
        let mut built: std::result::Result<T, String> = Err(String::new());
        self.answer(0, call, |_| {
            let outcome: Result<T> = build();
            let reason = outcome.as_ref().err().map(|error| error.with_causes());
            built = Err(format!(
                "the service has failed to start: {}",
                reason.unwrap_or_default()
            ));
            encoding::encode_result(outcome.map(|value| built = Ok(value)))
        });
        built
    }

    /// # Safety
    ///
    /// As for [`run`](Self::run).
    unsafe fn serve<T: 'static>(&mut self, value: &mut T) {
        loop {
            let has_work = |client: &Client| client.call.is_some() || client.stream.is_closed;
            let is_idle: bool = !self.must_stop && !self.clients.iter().any(has_work);
            self.exchange(if is_idle { -1 } else { 0 });
            // `poll` looks at one socket after another. It can miss the end of a subshell, and
            // still see the call that its parent has made afterwards. A second look cannot.
            if self.clients.len() > 1 || self.must_stop {
                self.look_for_hangups();
            }

            if let Some(gone) = self
                .clients
                .iter()
                .position(|client| client.stream.is_closed)
            {
                // SAFETY: the caller's promise.
                let function: Option<fn(&mut T, Caller)> =
                    unsafe { code::on_caller_gone(self.shared) };
                if let Some((function, caller)) = function.zip(self.clients.remove(gone).caller) {
                    self.shared.is_busy.store(true, SeqCst);
                    function(value, caller);
                    self.shared.is_busy.store(false, SeqCst);
                }
            } else if self.must_stop {
                return;
            } else if let Some((index, call)) = self.next_call() {
                // SAFETY: only holders have a socket to this process, and `code` writes their calls.
                self.answer(index, call, |payload| unsafe { code::run(value, payload) });
            }
        }
    }

    fn next_call(&mut self) -> Option<(usize, Incoming)> {
        let count: usize = self.clients.len();
        let mut in_turn = (self.turn..self.turn + count).map(|index| index % count);
        let (index, call) =
            in_turn.find_map(|index| Some((index, self.clients[index].call.take()?)))?;
        self.turn = index + 1;
        Some((index, call))
    }

    fn answer(&mut self, index: usize, mut call: Incoming, run: impl FnOnce(&[u8]) -> Draft) {
        let (shared, client): (&Shared, &Client) = (self.shared, &self.clients[index]);
        shared.call.store(call.number, SeqCst);
        shared.caller.store(client.id, SeqCst);
        shared.is_busy.store(true, SeqCst);
        current::begin(client.caller.clone(), client.stream.fd(), call.fd.take());
        let answer: Draft = run(call.payload());
        self.flush_streams();
        current::end();
        shared.is_busy.store(false, SeqCst);

        let kind: Kind = match self.flush_output() {
            true => Kind::AnswerAfterOutput,
            false => Kind::Answer,
        };
        shared.caller.store(0, SeqCst);
        self.clients[index]
            .stream
            .send(answer.finish(kind, call.number, None));
    }

    fn flush_streams(&self) {
        // SAFETY: a service has one server, and this thread runs it.
        unsafe { stdio::for_service::flush() }
    }

    /// Waits until the supervisor has taken all that the call has printed, so that none of it
    /// goes to the next caller. It tells whether there was any.
    fn flush_output(&mut self) -> bool {
        // In this order: if the pipe is empty because it has been read, the flag is set.
        let is_empty: bool =
            syscalls::readable([self.output.as_raw_fd()], 0).is_ok_and(|it| it == [false]);
        if is_empty && !self.shared.has_output.load(SeqCst) {
            return false;
        }
        self.is_flushing = true;
        self.tell_supervisor(Kind::Flush, 0, "");
        while self.is_flushing && !self.supervisor.is_closed {
            self.exchange(-1);
        }
        self.shared.has_output.store(false, SeqCst);
        true
    }

    fn tell_supervisor(&mut self, kind: Kind, number: u64, text: &str) {
        self.supervisor
            .send(Outgoing::new(kind, number, text.as_bytes()));
    }

    fn look_for_hangups(&mut self) {
        self.list_requests();
        if syscalls::poll(&mut self.requests, 0).is_ok() {
            for (client, polled) in self.clients.iter_mut().zip(&self.requests[1..]) {
                if polled.revents & libc::POLLHUP != 0 {
                    client.stream.transfer(polled, 1);
                    client.read_messages();
                }
            }
        }
    }

    fn list_requests(&mut self) {
        let streams = iter::once(&self.supervisor).chain(self.clients.iter().map(|it| &it.stream));
        self.requests.clear();
        self.requests.extend(streams.map(Stream::request));
    }

    /// Waits once, and then sends and receives what it can. It only adds clients at the end.
    fn exchange(&mut self, timeout_ms: c_int) {
        self.list_requests();
        if self
            .shared
            .poll(Side::Service, &mut self.requests, timeout_ms)
            .is_err()
        {
            return;
        }
        for (client, polled) in self.clients.iter_mut().zip(&self.requests[1..]) {
            client.stream.transfer(polled, 1);
            client.read_messages();
        }
        self.supervisor.transfer(&self.requests[0], 1);
        self.must_stop |= self.supervisor.is_closed;
        while let Some(message) = self.supervisor.received.pop_front() {
            match message.kind {
                Kind::Connect => self.connect(message.number, message.fd),
                Kind::Flush => self.is_flushing = false,
                _ => self.must_stop = true,
            }
        }
    }

    fn connect(&mut self, id: u64, socket: Option<OwnedFd>) {
        match socket.and_then(|socket| Stream::new(socket).ok()) {
            Some(stream) => self.clients.push(Client {
                id,
                stream,
                caller: None,
                call: None,
                has_called: false,
            }),
            None => self.tell_supervisor(Kind::Refused, id, ""),
        }
    }
}
