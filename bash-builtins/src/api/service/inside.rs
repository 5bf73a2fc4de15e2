//! What the code in a service can learn of the running call.

use crate::error::{ErrorKind, Result};
use crate::unsafe_core::service::caller::Caller;
use crate::unsafe_core::service::current;
use bash_sys::compat::has_own_malloc;
use std::os::fd::AsRawFd;
use std::{io, thread};

/// The process that has made the running call. It fails outside a service, and between calls.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::service;
///
/// let starter = sh.start_service(service::caller)?;
/// assert!(starter.call((), |starter, ()| Ok(*starter == service::caller()?))?);
/// assert!(service::caller().is_err());
/// # Ok(()) }
/// ```
pub fn caller() -> Result<Caller> {
    let missing = || ErrorKind::Unavailable.error(format_args!("no call of a service is running"));
    current::caller().ok_or_else(missing)
}

/// Whether the caller has stopped waiting for the running call: after Ctrl-C, at its time
/// limit, or because it has ended. Whatever the call returns then is dropped.
///
/// Any thread of the service may ask, at the cost of one system call. Between calls and
/// outside a service it is `false`.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::service;
/// use std::time::Duration;
///
/// let search = sh.start_service(|| Ok(0_u64))?;
/// let endless = search.call_within(Duration::from_millis(10), (), |tried, ()| {
///     while !service::is_cancelled() {
///         *tried += 1;
///     }
///     Ok(())
/// });
/// assert!(endless.is_err());
/// assert_eq!(search.call(2, |_, number| Ok(number * 21))?, 42);
/// # Ok(()) }
/// ```
pub fn is_cancelled() -> bool {
    current::is_cancelled()
}

/// Runs `work`. If the call is [cancelled](is_cancelled) meanwhile, it runs `cancel` on another
/// thread, which should make `work` return. That is for a crate that blocks, and has a way to
/// be stopped from outside, as a database client has.
///
/// It returns once both have. Where no thread can start, as in a bash with its own `malloc`,
/// it only runs `work`.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::service;
/// use std::io::Read;
/// use std::net::Shutdown;
/// use std::os::unix::net::UnixStream;
///
/// let sockets = sh.start_service(|| Ok(UnixStream::pair()?.0))?;
/// let text = sockets.call((), |socket, ()| {
///     let (socket, mut text) = (&*socket, String::new());
///     let hang_up = || drop(socket.shutdown(Shutdown::Read));
///     service::on_cancel(hang_up, || Read::read_to_string(&mut &*socket, &mut text))?;
///     Ok(text)
/// })?;
/// assert_eq!(text, "");
/// # Ok(()) }
/// ```
pub fn on_cancel<R>(cancel: impl FnOnce() + Send, work: impl FnOnce() -> R) -> R {
    let can_watch: bool = current::caller().is_some() && !has_own_malloc();
    let Some(Ok((stop, until_done))) = can_watch.then(io::pipe) else {
        return work();
    };
    thread::scope(|scope| {
        let _until_done: io::PipeWriter = until_done;
        let watch = move || current::wait_for_cancel(stop.as_raw_fd()).then(cancel);
        let _ = thread::Builder::new().spawn_scoped(scope, watch);
        work()
    })
}
