//! Forks the supervisor, and parts it from the shell, so that the service which it forks in
//! turn is an ordinary program.

use super::server::Server;
use super::shared::Shared;
use super::stream::socket_pair;
use super::supervisor::Supervisor;
use crate::error::Result;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, checked};
use crate::unsafe_core::interpose::signals::for_service;
use crate::unsafe_core::interpose::signals::mask::AllBlocked;
use crate::unsafe_core::interpose::stdio;
use crate::unsafe_core::interpose::threads::{self, OwnThread};
use crate::unsafe_core::process::grandchild;
use crate::unsafe_core::shell::Shell;
use std::fs::{self, File};
use std::os::fd::{AsRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::Duration;
use std::{io, mem, thread};

/// Starts a supervisor, and gives the socket to it. It starts the service when it is asked to.
///
/// # Safety
///
/// The socket and `shared` are only used for a `Service<T>`.
pub(super) unsafe fn launch<T: 'static>(
    sh: &Shell,
    shared: &Shared,
    build: impl FnOnce() -> Result<T> + Send + 'static,
) -> io::Result<OwnedFd> {
    let (ours, theirs) = socket_pair()?;
    // SAFETY: neither closure returns to the shell's code, and each process has one thread.
    // The rest is the caller's promise.
    unsafe {
        let prepare = || {
            let (socket, output): (OwnedFd, OwnedFd) = leave_shell(sh, theirs)?;
            Supervisor::new(shared, socket, output)
        };
        grandchild::fork(prepare, |supervisor| {
            if let Some((stream, output)) = supervisor.run() {
                become_service(sh, Server::new(shared, stream, output), build);
            }
        })?;
    }
    Ok(ours)
}

/// Gives up the shell's session, hooks and descriptors. It gives `socket` back, and the end
/// of a pipe to which standard output and error now lead.
///
/// # Safety
///
/// The caller is a fresh fork of the shell's thread, and never returns to bash.
unsafe fn leave_shell(sh: &Shell, socket: OwnedFd) -> io::Result<(OwnedFd, OwnedFd)> {
    // SAFETY: the caller's promise. The numbers 0 to 2 have no owner, and are open once
    // `/dev/null` has been copied to them, so that nothing else gets one.
    unsafe {
        stdio::for_service::release(sh);
        bash_sys::private_libc::become_service();
        checked(libc::setsid())?;

        let null: RawFd = File::open("/dev/null")?.into_raw_fd();
        for stream in 0..=2 {
            checked(libc::dup2(null, stream))?;
            libc::fcntl(stream, libc::F_SETFD, 0);
        }
        disable_descriptors(socket.as_raw_fd())?;

        let (source, sink) = io::pipe()?;
        checked(libc::fcntl(
            source.as_raw_fd(),
            libc::F_SETFL,
            libc::O_NONBLOCK,
        ))?;
        checked(libc::dup2(sink.as_raw_fd(), 1))?;
        checked(libc::dup2(sink.as_raw_fd(), 2))?;
        Ok((socket, source.into()))
    }
}

/// Lets go of each of the shell's files, but keeps its number taken, by a descriptor on which
/// reads and writes fail. A `File` in a static must not write to what the service opens later.
///
/// # Safety
///
/// As for [`leave_shell`].
unsafe fn disable_descriptors(except: RawFd) -> io::Result<()> {
    let open: Vec<RawFd> = open_descriptors();
    let placeholder: RawFd = checked(bash_sys::private_libc::placeholder(-1))?;
    for fd in open
        .into_iter()
        .filter(|&fd| fd > 2 && fd != except && fd != placeholder)
    {
        // SAFETY: an owner of the number keeps one that is open, unless that is beyond
        // `ulimit -n`, where nothing can be opened later either.
        unsafe {
            match libc::dup2(placeholder, fd) {
                ..0 => libc::close(fd),
                _ => libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC),
            };
        }
    }
    Ok(())
}

fn open_descriptors() -> Vec<RawFd> {
    let number = |entry: io::Result<fs::DirEntry>| entry.ok()?.file_name().to_str()?.parse().ok();
    let candidates: Vec<RawFd> = match fs::read_dir("/proc/self/fd") {
        Ok(entries) => entries.filter_map(number).collect(),
        Err(_) => (0..syscalls::descriptor_limit()).collect(),
    };
    // SAFETY: this command touches no memory.
    let is_open = |&fd: &RawFd| unsafe { libc::fcntl(fd, libc::F_GETFD) } >= 0;
    candidates.into_iter().filter(is_open).collect()
}

/// Runs the server on a new thread. That has none of the shell's thread-locals, and no library
/// takes it for the shell's thread, so that their handlers for `fork` and `exit` do nothing.
///
/// # Safety
///
/// As for [`launch`], in a fresh fork of the supervisor.
unsafe fn become_service<T: 'static>(
    sh: &Shell,
    mut server: Server<'_>,
    build: impl FnOnce() -> Result<T> + Send + 'static,
) -> ! {
    // So that each signal goes to the new thread, or to one that it starts.
    let _blocked: AllBlocked = AllBlocked::new();
    let main = Box::new(|| {
        for_service::reset();
        threads::refuse_if_malloc_is_unsafe();
        // SAFETY: the caller's promise. `exit` runs the handlers that the service has registered.
        unsafe { libc::exit(server.run(build)) }
    });
    // SAFETY: this function never returns, so what the thread borrows stays.
    let started = unsafe { OwnThread::start_borrowing(sh, main) };
    if let Err(error) = started.map(mem::forget) {
        server.report_failed_start(error);
        // SAFETY: nothing has run here that needs to be cleaned up.
        unsafe { libc::_exit(1) }
    }
    // This thread must not allocate any more, since bash's own `malloc` is not thread-safe.
    loop {
        thread::sleep(Duration::MAX);
    }
}
