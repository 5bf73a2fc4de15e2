//! Work on several threads, all ended before the shell runs again.

use super::channel::{Channel, POLL, lock};
use crate::error::{Result, io_error_about};
use crate::fault::Fault;
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::call::panic::catch;
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::{stdio, threads};
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::Shell;
use std::any::Any;
use std::fs::{File, OpenOptions};
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

impl Shell {
    /// Runs `work` on each item, on a thread for each core, and gives the results
    /// in the items' order.
    ///
    /// The threads have signals blocked, and are gone when this returns; a panic in
    /// one continues here. On Ctrl-C no further item is started, [`Worker`] tells
    /// the running ones, and this fails. In a bash with its own `malloc`, which is
    /// not thread-safe, the work is done on the calling thread.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let squares = sh.parallel(1..=4, |number, _worker| number * number)?;
    /// assert_eq!(squares, [1, 4, 9, 16]);
    /// # Ok(()) }
    /// ```
    pub fn parallel<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T, &Worker) -> R + Sync,
    ) -> Result<Vec<R>> {
        let items: Vec<T> = items.into_iter().collect();
        let count: usize = items.len();
        let results: Mutex<Vec<Option<R>>> = Mutex::new(items.iter().map(|_| None).collect());
        let queue = Mutex::new(items.into_iter().enumerate());

        run_on_threads(self, count, &|worker| {
            while worker.check_interrupt().is_ok() {
                let Some((index, item)) = lock(&queue).next() else {
                    break;
                };
                let result: R = work(item, worker);
                lock(&results)[index] = Some(result);
            }
        })?;
        let results: Option<Vec<R>> = lock(&results).drain(..).collect();
        Ok(results.ok_or(Fault::Interrupted)?)
    }
}

/// What the work of [`Shell::parallel`] has instead of the shell.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// let sums = sh.parallel([10_u64, 100], |limit, worker| -> std::io::Result<u64> {
///     (1..=limit).map(|number| worker.check_interrupt().map(|()| number)).sum()
/// })?;
/// assert!(matches!(sums[..], [Ok(55), Ok(5050)]));
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Worker {
    stopping: AtomicBool,
}

impl Worker {
    /// Fails once the work is to stop. Call it in a long loop.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.parallel([()], |(), worker| worker.check_interrupt().is_ok())?, [true]);
    /// # Ok(()) }
    /// ```
    pub fn check_interrupt(&self) -> io::Result<()> {
        if self.stopping.load(Relaxed)
            || Shell::current().is_some_and(signals::is_interrupt_pending)
        {
            return Err(Fault::Interrupted.into());
        }
        Ok(())
    }

    /// Opens a file whose reads fail once the work is to stop, even while they wait
    /// on a FIFO or a terminal. Errors name the path.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// std::fs::write("a.txt", "abc")?;
    /// let texts = sh.parallel(["a.txt"], |path, worker| std::io::read_to_string(worker.open(path)?))?;
    /// assert_eq!(texts[0].as_deref().ok(), Some("abc"));
    /// # Ok(()) }
    /// ```
    pub fn open<P: AsRef<Path>>(&self, path: P) -> io::Result<impl Read + use<'_, P>> {
        let name: String = path.as_ref().display().to_string();
        match OpenOptions::new()
            .read(true)
            .custom_flags(libc::O_NONBLOCK)
            .open(path)
        {
            Ok(file) => Ok(WorkerFile {
                worker: self,
                file,
                name,
            }),
            Err(error) => Err(io_error_about(format_args!("{name}"), error)),
        }
    }
}

struct WorkerFile<'a> {
    worker: &'a Worker,
    file: File,
    name: String,
}

impl Read for WorkerFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{Interrupted, WouldBlock};
        loop {
            self.worker.check_interrupt()?;
            // A FIFO that has had no writer yet would read as empty.
            let result = match syscalls::readable([self.file.as_raw_fd()], POLL.as_millis() as i32)
            {
                Ok([false]) => continue,
                ready => ready.and_then(|_| self.file.read(buffer)),
            };
            match result {
                Err(error) if matches!(error.kind(), Interrupted | WouldBlock) => {}
                result => {
                    return result
                        .map_err(|error| io_error_about(format_args!("{}", self.name), error));
                }
            }
        }
    }
}

/// Runs `job` on up to `most` threads.
fn run_on_threads(sh: &Shell, most: usize, job: &(dyn Fn(&Worker) + Sync)) -> Result<()> {
    stdio::sync(sh);
    interrupt::check(sh)?;
    let worker = Worker {
        stopping: AtomicBool::new(false),
    };
    let cores: usize = std::thread::available_parallelism().map_or(1, usize::from);
    let wanted: usize = if bash_sys::compat::has_own_malloc() {
        0
    } else {
        most.min(cores)
    };
    let outcomes: Vec<Channel<thread::Result<()>>> = (0..wanted).map(|_| Channel::new()).collect();

    let main = |index: usize| {
        let result = panic::catch_unwind(AssertUnwindSafe(|| job(&worker)));
        worker.stopping.fetch_or(result.is_err(), Relaxed);
        outcomes[index].put(result);
    };
    let wait_for = |outcome: &Channel<thread::Result<()>>| loop {
        loader::exit_if_requested(sh);
        worker
            .stopping
            .fetch_or(signals::is_interrupt_pending(sh), Relaxed);
        if let Some(result) = outcome.take_soon() {
            break result;
        }
    };
    let panics: Vec<Box<dyn Any + Send>> = threads::scope(sh, wanted, &main, |started| {
        if started == 0 {
            job(&worker);
        }
        let results = outcomes[..started].iter().map(wait_for);
        results.filter_map(thread::Result::err).collect()
    });

    let mut panics = panics.into_iter();
    if let Some(first) = panics.next() {
        panics.for_each(|payload| _ = catch(|| drop(payload)));
        panic::resume_unwind(first);
    }
    Ok(interrupt::check(sh)?)
}
