//! A shell's or a subshell's hold on a service.

use super::caller::Caller;
use super::connection::{Connection, Ending, descriptor_is_lost};
use super::message::{Draft, Incoming, Process, Request, cannot_start};
use super::shared::Shared;
use super::wait::Wait;
use super::{code, encoding, launch};
use crate::error::{Error, ErrorKind, Result, io_error_about};
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::interpose::descriptors::{PrivateFd, syscalls};
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::process::shared_memory::SharedMemory;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::unsafe_core::{frame, loader};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::io;
use std::marker::PhantomData;
use std::os::fd::{OwnedFd, RawFd};
use std::rc::{Rc, Weak};
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

static HOLDS: ShellLocal<RefCell<Vec<Weak<Hold>>>> = ShellLocal::new(RefCell::new(Vec::new()));
static BEFORE_FORK: Listener = Listener::new(Event::AnyFork, |sh| each(sh, Hold::before_fork));
static IN_FORK: Listener = Listener::new(Event::InFork, |sh| each(sh, Hold::in_fork));
/// For a service in a static, or in state that this process does not drop.
static AT_END: Listener = Listener::new(Event::Unmap, |sh| each(sh, Hold::let_go));

fn each(sh: &Shell, action: fn(&Hold)) {
    let holds: Vec<Weak<Hold>> = HOLDS.on(sh).borrow().clone();
    (holds.iter().rev().filter_map(Weak::upgrade)).for_each(|hold| action(&hold));
}

/// Whether a value of this type is a `Service`. Rust has no other way to tell a generic type
/// from the rest.
pub(crate) fn is_owner(sh: &Shell, id: TypeId) -> bool {
    let holds = HOLDS.on(sh).borrow();
    (holds.iter().filter_map(Weak::upgrade)).any(|hold| hold.owner == id)
}

/// A [`Hold`] on a service whose value is a `T`.
pub(crate) struct Holder<T>(Rc<Hold>, PhantomData<fn(T) -> T>);

impl<T> Clone for Holder<T> {
    fn clone(&self) -> Holder<T> {
        Holder(self.0.clone(), PhantomData)
    }
}

impl<T: 'static> Holder<T> {
    /// Starts the supervisor. The service itself starts with [`restart`](Self::restart).
    pub(crate) fn new(
        sh: &Shell,
        owner: TypeId,
        build: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<Holder<T>> {
        Wait::new(sh, Duration::MAX).check()?;
        let shared: SharedMemory<Shared> = Shared::new().map_err(cannot_start)?;
        // SAFETY: both go into this holder, which has the type.
        let launched = unsafe { launch::launch(sh, &shared, build) };
        let descriptors: Descriptors = launched.and_then(Descriptors::new).map_err(cannot_start)?;
        let hold: Rc<Hold> = Rc::new(Hold {
            sh: sh.forever(),
            owner,
            shared,
            descriptors: RefCell::new(Some(descriptors)),
            lineage: RefCell::default(),
            is_in_lineage: Cell::new(false),
            connection: RefCell::new(None),
            has_seen_end: Cell::new(false),
        });
        HOLDS.on(sh).borrow_mut().push(Rc::downgrade(&hold));
        for listener in [&BEFORE_FORK, &IN_FORK, &AT_END] {
            loader::listen(sh, listener);
        }
        loader::prevent_exec(sh);
        Ok(Holder(hold, PhantomData))
    }

    pub(crate) fn call<A: Serialize + DeserializeOwned, R: Serialize + DeserializeOwned>(
        &self,
        limit: Duration,
        arguments: A,
        function: fn(&mut T, A) -> Result<R>,
    ) -> Result<R> {
        let call: Draft = code::call(&arguments, function)?;
        drop(arguments);
        encoding::decode_result(self.0.call(Request::Connect, limit, call)?.payload())
    }

    pub(crate) fn restart(&self) -> Result<()> {
        let request: Request = match self.0.has_seen_end.get() {
            true => Request::StartUnlessRunning,
            false => Request::Start,
        };
        let answer: Incoming = self.0.call(request, Duration::MAX, code::start())?;
        encoding::decode_result(answer.payload())
            .inspect_err(|_| self.0.shared.is_ending_known.store(true, SeqCst))
    }

    pub(crate) fn kill(&self) -> Result<()> {
        let wait: Wait<'_> = Wait::for_clean_up(self.0.sh);
        let connection: Connection = self.0.open(Request::Kill, &wait)?;
        self.0.shared.is_ending_known.store(true, SeqCst);
        connection.wait_for_end(&self.0.shared, &wait).map(drop)
    }

    pub(crate) fn set_on_caller_gone(&self, function: fn(&mut T, Caller)) {
        // SAFETY: this holder has the type.
        unsafe { code::set_on_caller_gone(&self.0.shared, function) }
    }

    pub(crate) fn set_grace_period(&self, period: Duration) {
        // Any longer one could overflow an `Instant`. This is more than thirty years.
        let milliseconds: u64 = period.as_millis().min(1 << 40) as u64;
        self.0.shared.grace_milliseconds.store(milliseconds, SeqCst);
    }
}

/// What subshells inherit, and `exec` closes.
struct Descriptors {
    /// The supervisor stops the service when the last copy of this is closed.
    socket: PrivateFd,
    /// Nothing is written to this pipe. A holder that closes the sink and finds the source at its
    /// end was the last, which it learns without asking another process.
    sink: PrivateFd,
    source: PrivateFd,
}

impl Descriptors {
    fn new(socket: OwnedFd) -> io::Result<Descriptors> {
        let (source, sink) = io::pipe()?;
        Ok(Descriptors {
            socket: PrivateFd::new(socket)?,
            sink: PrivateFd::new(sink)?,
            source: PrivateFd::new(source)?,
        })
    }

    fn are_intact(&self) -> bool {
        self.socket.get().is_ok() && self.sink.get().is_ok()
    }

    /// Gives the socket, if no other process holds the service.
    fn close_unless_last(self) -> Option<PrivateFd> {
        self.sink.get().ok()?;
        drop(self.sink);
        let source = self.source.get().ok()?;
        let [is_at_end] = syscalls::despite_signals(|| syscalls::readable([source], 0)).ok()?;
        is_at_end.then_some(self.socket)
    }
}

struct Hold {
    sh: &'static Shell,
    /// The public type around its [`Holder`].
    owner: TypeId,
    shared: SharedMemory<Shared>,
    /// `None` once this process has let go.
    descriptors: RefCell<Option<Descriptors>>,
    /// The ancestors that had connected when they forked, and then this process if it has.
    lineage: RefCell<Vec<Process>>,
    is_in_lineage: Cell<bool>,
    connection: RefCell<Option<Rc<Connection>>>,
    /// Whether the last call has found that the service has ended.
    has_seen_end: Cell<bool>,
}

impl Hold {
    fn call(&self, request: Request, limit: Duration, call: Draft) -> Result<Incoming> {
        let wait: Wait<'_> = Wait::new(self.sh, limit);
        wait.check()?;
        let connection: Rc<Connection> = match self.usable_connection() {
            Some(connection) if request == Request::Connect => connection,
            _ => Rc::new(self.open(request, &wait)?),
        };
        self.connection.replace(Some(connection.clone()));
        let answer: Result<Incoming> = connection.call(&self.shared, &wait, call);
        let has_ended = |error: &Error| error.kind() == Some(ErrorKind::ServiceEnded);
        self.has_seen_end.set(answer.as_ref().is_err_and(has_ended));
        // By closing those, the script has let go of the service.
        let is_lost = |descriptors: &Descriptors| !descriptors.are_intact();
        match self.has_seen_end.get() && self.descriptors.borrow().as_ref().is_some_and(is_lost) {
            true => Err(descriptor_is_lost()),
            false => answer,
        }
    }

    fn usable_connection(&self) -> Option<Rc<Connection>> {
        let connection: Option<Rc<Connection>> = self.connection.borrow().clone();
        connection.filter(|connection| !connection.is_outdated(&self.shared))
    }

    fn open(&self, request: Request, wait: &Wait<'_>) -> Result<Connection> {
        loop {
            if let Some(connection) = self.try_open(request)? {
                return Ok(connection);
            }
            wait.check()?;
            let _ = syscalls::sleep(Duration::from_millis(1));
        }
    }

    /// It gives `None` if hundreds of other holders are connecting at this moment.
    fn try_open(&self, request: Request) -> Result<Option<Connection>> {
        let descriptors = self.descriptors.borrow();
        let Some(Descriptors { socket, .. }) = &*descriptors else {
            return Err(ErrorKind::Unavailable.error(format_args!("the service is closed")));
        };
        let socket = socket.get().map_err(|_| descriptor_is_lost())?;
        let mut lineage = self.lineage.borrow_mut();
        if !self.is_in_lineage.replace(true) {
            let is_job: bool = !lineage.is_empty() && is_job(self.sh);
            lineage.push((self.shared.last_holder.fetch_add(1, SeqCst) + 1, is_job));
        }
        match Connection::open(socket, &self.shared, request, &lineage) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
            Err(error) => {
                Err(io_error_about(format_args!("cannot reach the service"), error).into())
            }
            Ok(connection) => Ok(Some(connection)),
        }
    }

    /// A job may make all its calls in subshells. It connects first, so that the service knows
    /// that those belong together, and learns when the job has gone.
    fn before_fork(&self) {
        if !frame::is_librarys_fork()
            && (self.is_in_lineage.get() || is_job(self.sh))
            && self.usable_connection().is_none()
            && let Ok(Some(connection)) = self.try_open(Request::Connect)
        {
            self.connection.replace(Some(Rc::new(connection)));
        }
    }

    /// A copy of the parent's sockets would hide the parent's end from the service.
    fn in_fork(&self) {
        // SAFETY: this is the shell's thread, inside `fork`.
        unsafe { bash_sys::compat::prepare_new_fork() };
        self.is_in_lineage.set(false);
        self.disconnect();
    }

    fn disconnect(&self) {
        self.connection
            .take()
            .inspect(|connection| connection.close());
    }

    /// The last holder waits until the value has been dropped.
    fn let_go(&self) {
        self.disconnect();
        let Some(socket) = self
            .descriptors
            .take()
            .and_then(Descriptors::close_unless_last)
        else {
            return;
        };
        // Two that let go at once can both be the last. Both wait, and one reports the end.
        let request: Request = match self.shared.has_last_holder.swap(true, SeqCst) {
            false => Request::Close,
            true => Request::Connect,
        };
        let open = |socket: RawFd| Connection::open(socket, &self.shared, request, &[]);
        let Ok(connection) = socket.get().and_then(open) else {
            return;
        };
        drop(socket);
        let is_dying: bool = signals::is_terminating(self.sh);
        let ending: Option<Ending> = loop {
            match connection.wait_for_end(&self.shared, &Wait::for_clean_up(self.sh)) {
                // A shell that is dying of Ctrl-C waits for a destructor, but not for a call.
                Err(error)
                    if is_dying
                        && error.kind() == Some(ErrorKind::Interrupted)
                        && !self.shared.is_busy.load(SeqCst) => {}
                outcome => break outcome.ok().flatten(),
            }
        };
        if let Some(ending) = ending.filter(|ending| !ending.has_dropped_value)
            && request == Request::Close
            && !self.shared.is_ending_known.swap(true, SeqCst)
        {
            message::warning(ending.text.as_bytes());
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let mut holds = HOLDS.on(self.sh).borrow_mut();
        holds.retain(|hold| hold.strong_count() > 0);
        holds.shrink_to_fit();
        drop(holds);
        self.let_go();
    }
}

/// It is only asked in a fork of the process that has started the service.
fn is_job(_: &Shell) -> bool {
    // SAFETY: this is the shell's thread, and `in_fork` has prepared it.
    unsafe { bash_sys::compat::is_background_job() }
}
