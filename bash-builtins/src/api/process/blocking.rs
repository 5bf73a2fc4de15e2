//! Waits in other people's code, which Ctrl-C and traps must get through.

use super::channel::{Channel, lock};
use crate::error::{ErrorKind, Result, io_error_about};
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::call::panic::catch;
use crate::unsafe_core::interpose::in_use;
use crate::unsafe_core::interpose::signals::sigint;
use crate::unsafe_core::interpose::stdio;
use crate::unsafe_core::interpose::stdio::background_work;
use crate::unsafe_core::interpose::threads::{self, OwnThread};
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::Shell;
use bash_sys::compat::has_own_malloc;
use std::future::poll_fn;
use std::panic::{self, AssertUnwindSafe};
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::thread;
use std::time::Duration;

impl Shell {
    /// Runs code that blocks, such as an HTTP request, while Ctrl-C and traps are served.
    ///
    /// `work` runs on a thread. On Ctrl-C this fails at once, and `work` runs on
    /// unheeded: give it a [token](Self::interrupt_token) or a time limit. Its writes to
    /// standard output and error then fail. A panic in it continues here.
    ///
    /// In a bash with its own `malloc`, which is not thread-safe, it runs on the calling
    /// thread. Ctrl-C then ends a script on the spot, and at a prompt it waits for `work`.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let text = sh.blocking(|| std::fs::read_to_string("/dev/null"))??;
    /// assert_eq!(text, "");
    /// # Ok(()) }
    /// ```
    pub fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        stdio::sync(self);
        interrupt::check(self)?;
        if has_own_malloc() {
            sigint::release(self);
            let result: T = work();
            return self.check_interrupt().map(|()| result);
        }

        let shared: Arc<(Channel<thread::Result<T>>, AtomicBool)> =
            Arc::new((Channel::new(), AtomicBool::new(false)));
        let theirs: Arc<(Channel<thread::Result<T>>, AtomicBool)> = shared.clone();
        let (outcome, is_abandoned) = &*shared;
        let thread: OwnThread = start(self, move || {
            background_work::run(&theirs.1, || {
                theirs.0.put(panic::catch_unwind(AssertUnwindSafe(work)))
            });
            // If the work was abandoned, the destructor of its result runs here.
            let _ = catch(|| drop(theirs));
        })?;
        let outcome: thread::Result<T> = loop {
            if let Some(outcome) = outcome.take_soon() {
                break outcome;
            }
            loader::exit_if_requested(self);
            threads::check_other_thread();
            if let Err(error) = self.check_interrupt() {
                is_abandoned.store(true, Relaxed);
                thread.abandon();
                // The work may have called `exit` just before it was abandoned.
                loader::exit_if_requested(self);
                return Err(error);
            }
        };
        drop(thread);
        let result: T = outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
        // Work that polls an `Interrupt` may return before this thread has seen Ctrl-C.
        self.check_interrupt().map(|()| result)
    }

    /// Drives a future on the shell's thread, while Ctrl-C and traps are served. On
    /// Ctrl-C the future is dropped. It need not be `Send`, and may use the shell.
    ///
    /// It is for futures that other threads wake. For those of a runtime such as
    /// tokio's, pass [`interruptible`](Self::interruptible) to that runtime instead.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.block_on(async { 6 * 7 })?, 42);
    /// # Ok(()) }
    /// ```
    pub fn block_on<F: IntoFuture>(&self, future: F) -> Result<F::Output> {
        let woken: Arc<Channel<()>> = Arc::new(Channel::new());
        let waker: Waker = woken.clone().into();
        let mut future = pin!(future.into_future());
        loop {
            interrupt::check(self)?;
            if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
                return Ok(output);
            }
            stdio::sync(self);
            loop {
                // This is asked first, since a thread may wake the future and then end.
                let may_be_woken: bool =
                    in_use::may_have_threads() || in_use::SIGNAL_HANDLERS.is_used();
                if woken.take_soon().is_some() {
                    break;
                }
                interrupt::check(self)?;
                if !may_be_woken && woken.is_empty() {
                    return Err(ErrorKind::Unavailable.error(format_args!(
                        "no thread is there to wake the future; if it needs a runtime, \
                         write `runtime.block_on(sh.interruptible(future))`"
                    )));
                }
            }
        }
    }

    /// Wraps a future so that Ctrl-C and traps are served while a runtime drives it on
    /// the shell's thread, as in `runtime.block_on(sh.interruptible(future))`. On
    /// Ctrl-C the future is dropped.
    ///
    /// A thread wakes it every 10 ms meanwhile. In a bash with its own `malloc` it
    /// starts none, and polls every millisecond.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.block_on(sh.interruptible(async { 6 * 7 }))??, 42);
    /// # Ok(()) }
    /// ```
    pub async fn interruptible<F: IntoFuture>(&self, future: F) -> Result<F::Output> {
        let mut future = pin!(future.into_future());
        let mut ticker: Option<Ticker> = None;
        poll_fn(|context| {
            interrupt::check(self)?;
            if let Poll::Ready(output) = future.as_mut().poll(context) {
                return Poll::Ready(Ok(output));
            }
            stdio::sync(self);
            match &ticker {
                Some(ticker) => lock(&ticker.waker).clone_from(context.waker()),
                None if has_own_malloc() => {
                    thread::sleep(Duration::from_millis(1));
                    context.waker().wake_by_ref();
                }
                None => ticker = Some(Ticker::start(self, context.waker())?),
            }
            Poll::Pending
        })
        .await
    }
}

fn start(sh: &Shell, main: impl FnOnce() + Send + 'static) -> Result<OwnThread> {
    OwnThread::start(sh, main)
        .map_err(|error| io_error_about(format_args!("cannot start a thread"), error).into())
}

impl Wake for Channel<()> {
    fn wake(self: Arc<Self>) {
        self.put(());
    }
}

/// Wakes a task at short intervals, since no signal does.
struct Ticker {
    waker: Arc<Mutex<Waker>>,
    stop: Arc<Channel<()>>,
    _thread: OwnThread,
}

impl Ticker {
    fn start(sh: &Shell, waker: &Waker) -> Result<Ticker> {
        let waker: Arc<Mutex<Waker>> = Arc::new(Mutex::new(waker.clone()));
        let stop: Arc<Channel<()>> = Arc::new(Channel::new());
        let shared = (waker.clone(), stop.clone());
        let thread: OwnThread = start(sh, move || {
            let (waker, stop) = shared;
            while stop.take_soon().is_none() {
                threads::check_other_thread();
                let _ = catch(|| lock(&waker).wake_by_ref());
            }
        })?;
        Ok(Ticker {
            waker,
            stop,
            _thread: thread,
        })
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        self.stop.put(());
    }
}
