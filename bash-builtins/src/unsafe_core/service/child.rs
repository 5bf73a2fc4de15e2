//! The service's process, as its supervisor sees it.

use super::message::{Kind, Outgoing};
use super::stream::{Stream, socket_pair};
use crate::unsafe_core::interpose::descriptors::syscalls::{self, checked};
use crate::unsafe_core::interpose::signals::for_service;
use std::ffi::c_int;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Instant;

/// A socket that can be read once a child has ended, so that `poll` can wait for that too.
pub(super) struct ChildSignals {
    source: OwnedFd,
    _sink: OwnedFd,
}

impl ChildSignals {
    pub(super) fn watch() -> io::Result<ChildSignals> {
        static SINK: AtomicI32 = AtomicI32::new(-1);

        extern "C" fn note(_: c_int) {
            // A write that fails would change `errno`, but the socket never fills.
            let _ = bash_sys::write::unobserved(SINK.load(Relaxed), &[0]);
        }

        let (source, sink) = socket_pair()?;
        SINK.store(sink.as_raw_fd(), Relaxed);
        for_service::handle_only_sigchld(note);
        Ok(ChildSignals {
            source,
            _sink: sink,
        })
    }

    pub(super) fn fd(&self) -> RawFd {
        self.source.as_raw_fd()
    }

    pub(super) fn clear(&self) {
        let _ = syscalls::read(self.fd(), &mut [0; 16]);
    }
}

pub(super) struct Child {
    id: libc::pid_t,
    pub(super) stream: Stream,
    /// Once it has been told to stop: when its running call has had its time.
    pub(super) deadline: Option<Instant>,
    /// Why it ends, if it has said so or we have killed it. The first reason counts.
    reason: Option<String>,
}

pub(super) enum Forked {
    Supervisor(Child),
    /// With its socket to the supervisor.
    Service(Stream),
}

impl Child {
    /// # Safety
    ///
    /// This process has one thread.
    pub(super) unsafe fn fork() -> io::Result<Forked> {
        let (ours, theirs) = socket_pair()?;
        let (stream, theirs): (Stream, Stream) = (Stream::new(ours)?, Stream::new(theirs)?);
        // SAFETY: the caller's promise. Both processes make the group, since either may run first.
        let id: libc::pid_t = unsafe {
            let id: libc::pid_t = checked(libc::fork())?;
            libc::setpgid(id, id);
            id
        };
        Ok(match id {
            0 => Forked::Service(theirs),
            _ => Forked::Supervisor(Child {
                id,
                stream,
                deadline: None,
                reason: None,
            }),
        })
    }

    pub(super) fn stop(&mut self, deadline: Instant) {
        if self.deadline.is_none() {
            self.deadline = Some(deadline);
            self.stream.send(Outgoing::new(Kind::Stop, 0, &[]));
        }
    }

    /// Kills it, together with the programs that it has started.
    pub(super) fn kill(&mut self, reason: &str) {
        self.note_reason(reason.into());
        // SAFETY: `kill` touches no memory. The child has not been reaped, so the ID is still its own.
        unsafe {
            libc::kill(-self.id, libc::SIGKILL);
            libc::kill(self.id, libc::SIGKILL);
        }
    }

    pub(super) fn note_reason(&mut self, reason: String) {
        self.reason.get_or_insert(reason);
    }

    /// Its status as `waitpid` gives it, if it has ended.
    pub(super) fn try_wait(&self) -> Option<c_int> {
        let mut status: c_int = 0;
        // SAFETY: `waitpid` only writes the status.
        (unsafe { libc::waitpid(self.id, &mut status, libc::WNOHANG) } == self.id).then_some(status)
    }

    /// Says what has happened, or gives `None` if it has dropped its value as it was told to.
    pub(super) fn failure(self, status: c_int) -> Option<String> {
        match self.reason {
            Some(reason) if !reason.is_empty() => Some(reason),
            Some(_) if status == 0 => None,
            _ if libc::WIFSIGNALED(status) => Some(describe_signal(libc::WTERMSIG(status))),
            _ => Some(format!(
                "the service has exited with status {}",
                libc::WEXITSTATUS(status)
            )),
        }
    }
}

fn describe_signal(signal: c_int) -> String {
    let name: &str = match signal {
        libc::SIGABRT => return "the service has aborted (SIGABRT)".into(),
        libc::SIGSEGV => "SIGSEGV, which means a stack overflow or an invalid memory access",
        libc::SIGBUS => "SIGBUS, which means a stack overflow or an invalid memory access",
        libc::SIGKILL => "SIGKILL",
        libc::SIGTERM => "SIGTERM",
        libc::SIGHUP => "SIGHUP",
        libc::SIGINT => "SIGINT",
        libc::SIGILL => "SIGILL",
        libc::SIGXCPU => "SIGXCPU, at the limit of `ulimit -t`",
        libc::SIGXFSZ => "SIGXFSZ, at the limit of `ulimit -f`",
        _ => return format!("the service was killed by signal {signal}"),
    };
    format!("the service was killed by {name}")
}
