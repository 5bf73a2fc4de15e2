//! One holder's own sockets to the service and to the supervisor, and its calls over them.
//!
//! A trap can run during any wait, and may make a call of its own, or close a descriptor. So
//! nothing is borrowed across a wait, and the sockets are checked after each.

use super::encoding;
use super::message::{Draft, Incoming, Kind, Outgoing, Process, Request};
use super::shared::{Shared, Side};
use super::stream::{Stream, socket_pair};
use super::wait::Wait;
use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::interpose::descriptors::{fd_passing, syscalls};
use crate::unsafe_core::interpose::stdio::message;
use std::cell::{Cell, RefCell, RefMut};
use std::ffi::c_int;
use std::io::{self, IsTerminal};
use std::os::fd::{AsRawFd, RawFd};
use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;

pub(super) fn descriptor_is_lost() -> Error {
    ErrorKind::Unavailable.error(format_args!(
        "cannot reach the service: the script has closed or reused one of its descriptors"
    ))
}

/// A call that has been sent.
#[derive(Default)]
struct Pending {
    number: u64,
    answer: RefCell<Option<Incoming>>,
    has_all_output: Cell<bool>,
}

impl Pending {
    fn is_complete(&self) -> bool {
        let is_last = |answer: &Incoming| answer.kind == Kind::Answer || self.has_all_output.get();
        self.answer.borrow().as_ref().is_some_and(is_last)
    }
}

/// How the service has ended.
#[derive(Clone)]
pub(super) struct Ending {
    pub(super) text: String,
    pub(super) has_dropped_value: bool,
}

struct State {
    service: Stream,
    supervisor: Stream,
    last_call: u64,
    /// The service takes any message as the end of the wait, so there is one call at a time.
    pending: Option<Rc<Pending>>,
    ending: Option<Ending>,
    /// `Shared::endings`, as of the last time that the sockets were known to be open.
    endings_seen: u64,
}

/// It is empty in a subshell of the process that has made it.
pub(super) struct Connection(RefCell<Option<State>>);

impl Connection {
    /// Sends two new sockets through `socket`, which all holders share. If that is full, it fails
    /// with `WouldBlock`. The last of `lineage` is this process.
    pub(super) fn open(
        socket: RawFd,
        shared: &Shared,
        request: Request,
        lineage: &[Process],
    ) -> io::Result<Connection> {
        let endings_seen: u64 = shared.endings.load(SeqCst);
        let ((to_supervisor, first), (to_service, second)) = (socket_pair()?, socket_pair()?);
        let mut service: Stream = Stream::new(to_service)?;
        let hello: Draft =
            encoding::encode(&lineage, Draft::new(&[])).expect("numbers can be encoded");
        service.send(hello.finish(Kind::Hello, 0, None));

        let id: u64 = lineage.last().map_or(0, |&(id, _)| id);
        match fd_passing::send(
            socket,
            &request.to_bytes(id),
            &[first.as_raw_fd(), second.as_raw_fd()],
        ) {
            // If the supervisor has gone, the first wait finds the new sockets closed.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            _ => Ok(Connection(RefCell::new(Some(State {
                service,
                supervisor: Stream::new(to_supervisor)?,
                last_call: 0,
                pending: None,
                ending: None,
                endings_seen,
            })))),
        }
    }

    /// Closes this process's copy of the sockets, whoever else refers to the connection.
    pub(super) fn close(&self) {
        self.0.take();
    }

    fn state(&self) -> Result<RefMut<'_, State>> {
        let closed = |_| ErrorKind::Unavailable.error(format_args!("the service is closed"));
        RefMut::filter_map(self.0.borrow_mut(), Option::as_mut).map_err(closed)
    }

    /// Whether the service to which it leads has ended. A new connection may find another.
    pub(super) fn is_outdated(&self, shared: &Shared) -> bool {
        let Ok(mut state) = self.state() else {
            return true;
        };
        let endings: u64 = shared.endings.load(SeqCst);
        if state.ending.is_none() && state.endings_seen != endings {
            let mut requests = [state.service.request(), state.supervisor.request()];
            let has_hung_up =
                |polled: &libc::pollfd| polled.fd < 0 || polled.revents & libc::POLLHUP != 0;
            if syscalls::despite_signals(|| syscalls::poll(&mut requests, 0)).is_err()
                || requests.iter().any(has_hung_up)
            {
                return true;
            }
            state.endings_seen = endings;
        }
        state.ending.is_some()
    }

    /// Sends a call, and gives its answer.
    pub(super) fn call(&self, shared: &Shared, wait: &Wait<'_>, call: Draft) -> Result<Incoming> {
        // A trap may have interrupted an earlier call of this process.
        self.wait_until(shared, wait, |state| state.pending.is_none())?;
        let pending: Rc<Pending> = self.state()?.enqueue(call);
        if let Err(error) = self.wait_until(shared, wait, |_| pending.is_complete()) {
            // A clean-up is to run although the shell no longer waits for it.
            if !wait.is_clean_up || error.kind() != Some(ErrorKind::Interrupted) {
                self.state()?.cancel(&pending);
            }
            return Err(error);
        }
        Ok(pending
            .answer
            .take()
            .expect("a complete call has an answer"))
    }

    /// Waits until the supervisor has said that the service has ended, and has closed the socket.
    pub(super) fn wait_for_end(&self, shared: &Shared, wait: &Wait<'_>) -> Result<Option<Ending>> {
        self.wait_until(shared, wait, |state| state.supervisor.is_closed)?;
        Ok(self.state()?.ending.clone())
    }

    fn wait_until(
        &self,
        shared: &Shared,
        wait: &Wait<'_>,
        is_done: impl Fn(&State) -> bool,
    ) -> Result<()> {
        while !is_done(&*self.state()?) {
            let timeout_ms: c_int = wait.check()?;
            let mut state: RefMut<'_, State> = self.state()?;
            if is_done(&state) {
                break;
            }
            if let (Some(ending), true) = (&state.ending, state.supervisor.is_closed) {
                shared.is_ending_known.store(true, SeqCst);
                return Err(ErrorKind::ServiceEnded.error(format_args!("{}", ending.text)));
            }
            let output: Vec<u8> = state.exchange(shared, timeout_ms)?;
            drop(state);
            message::to_stderr_running_traps(&output);
        }
        Ok(())
    }
}

impl State {
    fn enqueue(&mut self, call: Draft) -> Rc<Pending> {
        self.last_call += 1;
        // The service must not hold a pipe or a file of the script, which it could keep open or
        // be blocked by. But a progress bar has to know that it has a terminal.
        let terminal: Option<Box<dyn AsRawFd + Send>> = match io::stderr().is_terminal() {
            true => Some(Box::new(libc::STDERR_FILENO)),
            false => None,
        };
        self.service
            .enqueue(call.finish(Kind::Call, self.last_call, terminal));
        let pending: Pending = Pending {
            number: self.last_call,
            ..Pending::default()
        };
        self.pending.insert(Rc::new(pending)).clone()
    }

    fn cancel(&mut self, pending: &Rc<Pending>) {
        if self
            .pending
            .take_if(|ours| Rc::ptr_eq(ours, pending))
            .is_none()
        {
            return;
        }
        let cancel = || Outgoing::new(Kind::Cancel, pending.number, &[]);
        if !self.service.cancel_last() {
            self.service.enqueue(cancel());
        }
        self.supervisor.enqueue(cancel());
        for stream in [&mut self.service, &mut self.supervisor] {
            if stream.check().is_ok() {
                stream.flush();
            }
        }
    }

    /// Sends what it can, waits once, and takes what has come. It gives the output to print.
    fn exchange(&mut self, shared: &Shared, timeout_ms: c_int) -> Result<Vec<u8>> {
        (self.service.check().and(self.supervisor.check())).map_err(|_| descriptor_is_lost())?;
        self.service.flush();
        let mut requests: [libc::pollfd; 2] = [self.service.request(), self.supervisor.request()];
        match shared.poll(Side::Holder, &mut requests, timeout_ms) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(Vec::new()),
            polled => polled?,
        }
        self.service.transfer(&requests[0], 0);
        self.supervisor.transfer(&requests[1], 0);
        if self.supervisor.is_closed {
            // The service may have answered just before it ended.
            self.service.receive_all(0);
        }
        Ok(self.read_messages())
    }

    fn read_messages(&mut self) -> Vec<u8> {
        let mut output: Vec<u8> = Vec::new();
        for message in (self.service.received.drain(..)).chain(self.supervisor.received.drain(..)) {
            // What belongs to a call that was cancelled is dropped.
            let pending = self
                .pending
                .as_ref()
                .filter(|it| it.number == message.number);
            match (message.kind, pending) {
                (Kind::Ended, _) => {
                    let (text, has_dropped_value) = (message.text(), message.number == 0);
                    self.ending = Some(Ending {
                        text,
                        has_dropped_value,
                    });
                }
                (Kind::Output, _) if pending.is_some() || message.number == 0 => {
                    output.extend_from_slice(message.payload());
                }
                (Kind::OutputEnd, Some(pending)) => pending.has_all_output.set(true),
                (Kind::Answer | Kind::AnswerAfterOutput, Some(pending)) => {
                    drop(pending.answer.replace(Some(message)))
                }
                _ => {}
            }
        }
        self.pending.take_if(|pending| pending.is_complete());
        if self.supervisor.is_closed {
            self.ending.get_or_insert_with(|| Ending {
                text: "the service's supervisor has been killed, or has too many open files".into(),
                has_dropped_value: false,
            });
        }
        output
    }
}
