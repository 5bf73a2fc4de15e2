//! Handlers that run while the prompt waits: for a time, a descriptor or a waker.

use super::redraw::Prompt;
use crate::api::handler::Handler;
use crate::api::io::Ready;
use crate::api::plugin::editor::messages::{Message, Reply};
use crate::api::plugin::editor::prompt_kind::PromptKind;
use crate::api::plugin::editor::{self, screen};
use crate::api::plugin::registration::Registration;
use crate::api::plugin::registry::{Installed, Registry, ok_or_report};
use crate::error::{ErrorKind, Result, io_error_about};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::placeholders::is_placeholder;
use crate::unsafe_core::interpose::descriptors::{PrivateFd, syscalls};
use crate::unsafe_core::interpose::stdio::first_output::Output;
use crate::unsafe_core::shell::Shell;
use std::cell::Cell;
use std::ffi::c_short;
use std::io;
use std::ops::ControlFlow;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Weak};
use std::task::{Wake, Waker};
use std::time::{Duration, Instant};

/// What a handler waits for.
enum Source {
    Timer {
        /// `None` is a time too far away for the clock.
        due: Cell<Option<Instant>>,
        period: Option<Duration>,
    },
    /// A copy of the descriptor, so that its number cannot come to mean another file.
    Descriptor(PrivateFd, c_short),
    Waker(Arc<SocketPair>),
}

/// Both ends are closed together, so a write never raises SIGPIPE.
struct SocketPair {
    receiver: PrivateFd,
    sender: PrivateFd,
}

/// It is weak, so that a waker which outlives its registration keeps nothing open.
struct WakeShell(Weak<SocketPair>);

impl Wake for WakeShell {
    fn wake(self: Arc<Self>) {
        if let Some(pair) = self.0.upgrade() {
            // If the socket is full, the shell has been woken already.
            let _ = bash_sys::write::unobserved(pair.sender.as_fd().as_raw_fd(), b"!");
        }
    }
}

type Code = Box<dyn FnMut(&Shell, &mut Prompt) -> Result<ControlFlow<()>>>;

static WAKEUPS: Registry<Source, Code> = Registry::new();

impl Shell {
    /// Runs `handler` once, when `delay` has passed and the prompt waits. With no delay,
    /// that is just after the next prompt has been drawn.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::prompt::Prompt;
    /// use std::time::Duration;
    ///
    /// sh.after(Duration::from_secs(180), |_: &mut Prompt| println!("tea is ready"))?;
    /// # Ok(()) }
    /// ```
    pub fn after<Params>(
        &self,
        delay: Duration,
        mut handler: impl for<'p> Handler<(&'p mut Prompt,), Params, ()>,
    ) -> Result<Registration> {
        let code: Code =
            Box::new(move |sh, prompt| handler.handle(sh, (prompt,)).map(ControlFlow::Break));
        add(self, Source::timer(delay, None), "timer".into(), code)
    }

    /// Runs `handler` each `period` while the prompt waits. For all the times that pass
    /// during a command, it runs once.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::prompt::Prompt;
    /// use std::time::Duration;
    ///
    /// sh.every(Duration::from_secs(1), |prompt: &mut Prompt| prompt.refresh())?;
    /// assert!(sh.every(Duration::ZERO, |_: &mut Prompt| ()).is_err());
    /// # Ok(()) }
    /// ```
    pub fn every<Params>(
        &self,
        period: Duration,
        handler: impl for<'p> Handler<(&'p mut Prompt,), Params, ()>,
    ) -> Result<Registration> {
        if period.is_zero() {
            return Err(ErrorKind::InvalidValue.error(format_args!("timer: the period is zero")));
        }
        add(
            self,
            Source::timer(period, Some(period)),
            "timer".into(),
            repeating(handler),
        )
    }

    /// Runs `handler` whenever a descriptor is ready while the prompt waits, until it
    /// returns `Break` or fails.
    ///
    /// It should read once, and break at the end of the input, which always counts as
    /// ready. What a reader has buffered does not count. The file stays open until the
    /// registration ends.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Result, io::Ready, prompt::Prompt};
    /// use std::ops::ControlFlow;
    /// use std::os::{fd::AsRawFd, unix::net::UnixDatagram};
    ///
    /// let (inbox, _outbox) = UnixDatagram::pair()?;
    /// let ready = Ready::ToRead(inbox.as_raw_fd());
    /// sh.when_ready(ready, move |_: &mut Prompt| -> Result<ControlFlow<()>> {
    ///     let mut message = [0; 1024];
    ///     let length = inbox.recv(&mut message)?;
    ///     println!("{}", message[..length].escape_ascii());
    ///     Ok(ControlFlow::Continue(()))
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn when_ready<Params>(
        &self,
        ready: Ready,
        mut handler: impl for<'p> Handler<(&'p mut Prompt,), Params, ControlFlow<()>>,
    ) -> Result<Registration> {
        let libc::pollfd { fd, events, .. } = ready.request();
        let copy: io::Result<PrivateFd> = match is_placeholder(fd) {
            true => Err(syscalls::not_open()),
            false => syscalls::duplicate(fd, 0, true).and_then(PrivateFd::new),
        };
        let label: String = format!("descriptor {fd}");
        let copy: PrivateFd =
            copy.map_err(|error| io_error_about(format_args!("{label}"), error))?;
        let code: Code = Box::new(move |sh, prompt| handler.handle(sh, (prompt,)));
        add(self, Source::Descriptor(copy, events), label, code)
    }

    /// Gives a waker that any thread can use to have `handler` run on the shell's thread,
    /// when the prompt waits. For several wakes before that, it runs once.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::prompt::Prompt;
    /// use std::sync::mpsc;
    ///
    /// let (sender, news) = mpsc::channel::<String>();
    /// let (waker, _registration) = sh.waker(move |_: &mut Prompt| {
    ///     news.try_iter().for_each(|line| println!("{line}"));
    /// })?;
    /// let report = move |line: String| sender.send(line).map(|()| waker.wake_by_ref());
    /// // `report` is `Send`, so it can be given to a thread.
    /// report("built".into())?;
    /// # Ok(()) }
    /// ```
    pub fn waker<Params>(
        &self,
        handler: impl for<'p> Handler<(&'p mut Prompt,), Params, ()>,
    ) -> Result<(Waker, Registration)> {
        let open = || -> io::Result<SocketPair> {
            let (receiver, sender) = UnixStream::pair()?;
            receiver.set_nonblocking(true)?;
            sender.set_nonblocking(true)?;
            Ok(SocketPair {
                receiver: PrivateFd::new(receiver)?,
                sender: PrivateFd::new(sender)?,
            })
        };
        let pair = Arc::new(open().map_err(|error| io_error_about(format_args!("waker"), error))?);
        let waker: Waker = Arc::new(WakeShell(Arc::downgrade(&pair))).into();
        Ok((
            waker,
            add(
                self,
                Source::Waker(pair),
                "waker".into(),
                repeating(handler),
            )?,
        ))
    }
}

fn repeating<Params>(mut handler: impl for<'p> Handler<(&'p mut Prompt,), Params, ()>) -> Code {
    Box::new(move |sh, prompt| handler.handle(sh, (prompt,)).map(ControlFlow::Continue))
}

fn add(sh: &Shell, source: Source, label: String, code: Code) -> Result<Registration> {
    frame::ensure_usable(sh)?;
    if sh.is_interactive() {
        Message::Wait.listen(sh, |sh, _| _ = ok_or_report(sh, reply_what_to_wait_for(sh)))?;
        Message::Due.listen(sh, |sh, _| _ = ok_or_report(sh, run_due_handlers(sh)))?;
    }
    let registration: Registration = WAKEUPS.add(sh, source, label, code);
    editor::join(sh).inspect_err(|_| registration.cancel())?;
    Ok(registration)
}

impl Installed for Source {
    fn uninstall(&self, sh: &Shell) -> Result<()> {
        editor::leave(sh)
    }
}

impl Source {
    fn timer(delay: Duration, period: Option<Duration>) -> Source {
        let due = Cell::new(Instant::now().checked_add(delay));
        Source::Timer { due, period }
    }

    /// The descriptor to wait for. One that the script has closed is ready at once.
    fn request(&self) -> Option<libc::pollfd> {
        let (fd, events): (&PrivateFd, c_short) = match self {
            Source::Timer { .. } => return None,
            Source::Descriptor(fd, events) => (fd, *events),
            Source::Waker(pair) => (&pair.receiver, libc::POLLIN),
        };
        Some(libc::pollfd {
            fd: fd.as_fd().as_raw_fd(),
            events,
            revents: 0,
        })
    }

    fn time_left(&self) -> Option<Duration> {
        let Source::Timer { due, .. } = self else {
            return None;
        };
        Some(due.get()?.saturating_duration_since(Instant::now()))
    }

    /// What `poll` says about it now. A timer that is due counts as readable.
    fn events(&self) -> c_short {
        match self.request().map(|request| [request]) {
            Some(mut requests) => {
                syscalls::poll(&mut requests, 0).map_or(0, |_| requests[0].revents)
            }
            None if self.time_left() == Some(Duration::ZERO) => libc::POLLIN,
            None => 0,
        }
    }

    /// Prepares for the next time, and tells whether there can be one.
    fn reset(&self, events: c_short) -> bool {
        match self {
            Source::Timer { due, period } => period.is_some_and(|period| {
                let now: Instant = Instant::now();
                let on_time: Option<Instant> = due.get().and_then(|due| due.checked_add(period));
                due.set(
                    on_time
                        .filter(|&next| next > now)
                        .or(now.checked_add(period)),
                );
                true
            }),
            // A pipe whose other end is closed has only this one thing left to say.
            Source::Descriptor(_, wanted) => events & wanted != 0,
            Source::Waker(pair) => {
                let receiver = pair.receiver.as_fd().as_raw_fd();
                !matches!(syscalls::read(receiver, &mut [0; 4096]), Ok(0))
            }
        }
    }
}

fn reply_what_to_wait_for(sh: &Shell) -> Result<()> {
    /// The reply counts nanoseconds in 64 bits. The shell then only asks again.
    const LONGEST: Duration = Duration::from_secs(365 * 24 * 60 * 60);
    for wakeup in WAKEUPS.matching(sh, |_| true) {
        match (wakeup.key.request(), wakeup.key.time_left()) {
            (Some(request), _) => Reply::Poll(request.fd, request.events).send(sh)?,
            (_, Some(left)) => Reply::Within(left.min(LONGEST)).send(sh)?,
            _ => {}
        }
    }
    Ok(())
}

fn run_due_handlers(sh: &Shell) -> Result<()> {
    let due = WAKEUPS.matching(sh, |source| source.events() != 0);
    if due.is_empty() {
        return Ok(());
    }
    let kind: PromptKind = PromptKind::current(sh);
    screen::run_handler_keeping_line(sh, Some(Output::Possible), || {
        let mut prompt: Prompt = Prompt::new();
        for wakeup in due {
            // An earlier handler may have read the input, and this one must not block.
            let events: c_short = wakeup.key.events();
            if events == 0 || frame::is_leaving(sh) {
                continue;
            }
            let has_future: bool = wakeup.key.reset(events);
            let outcome = match events & libc::POLLNVAL {
                0 => sh.keeping_status(|| wakeup.run(|code| code(sh, &mut prompt))),
                _ => Err(
                    io_error_about(format_args!("{}", wakeup.label), syscalls::not_open()).into(),
                ),
            };
            // A descriptor would still be ready, and so the error would come without end.
            let survives_error: bool =
                events & libc::POLLNVAL == 0 && !matches!(wakeup.key, Source::Descriptor(..));
            let goes_on: bool = match ok_or_report(sh, outcome) {
                Some(flow) => flow == Some(ControlFlow::Continue(())),
                None => survives_error,
            };
            if !(has_future && goes_on) {
                wakeup.registration.cancel();
            }
        }
        ok_or_report(sh, prompt.update(sh, kind));
    })
}
