//! Work on several threads, all ended before the shell runs again.

use crate::api::io::descriptor;
use crate::error::{Result, io_error_about};
use crate::fault::Fault;
use crate::unsafe_core::boundary::signals::{self, AllBlocked};
use crate::unsafe_core::boundary::thread::Shell;
use crate::unsafe_core::boundary::{guard, panic::catch};
use std::any::Any;
use std::ffi::c_void;
use std::fs::{File, OpenOptions};
use std::io::{self, Read};
use std::mem::MaybeUninit;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long a stop may go unnoticed.
const POLL_MS: u16 = 10;
const STACK_SIZE: usize = 8 << 20;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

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
        if self.stopping.load(Relaxed) || Shell::current().is_some_and(signals::stop_requested) {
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
            let result = match descriptor::readable([self.file.as_raw_fd()], POLL_MS.into()) {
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

struct Crew<'a> {
    worker: Worker,
    job: &'a (dyn Fn(&Worker) + Sync),
    finished: Mutex<usize>,
    changed: Condvar,
    panics: Mutex<Vec<Box<dyn Any + Send>>>,
}

/// Runs `job` on up to `most` threads. They are made by hand because `std::thread`
/// leaves a thread-local with a destructor behind, which keeps the library mapped.
fn run_on_threads(sh: &Shell, most: usize, job: &(dyn Fn(&Worker) + Sync)) -> Result<()> {
    guard::settle_streams(sh);
    guard::check_signals(sh)?;
    let crew = Crew {
        worker: Worker {
            stopping: AtomicBool::new(false),
        },
        job,
        finished: Mutex::new(0),
        changed: Condvar::new(),
        panics: Mutex::new(Vec::new()),
    };
    let cores: usize = std::thread::available_parallelism().map_or(1, usize::from);
    let wanted: usize = if bash_sys::compat::has_own_malloc() {
        0
    } else {
        most.min(cores)
    };

    let mut threads: Vec<libc::pthread_t> = Vec::with_capacity(wanted);
    let blocked: AllBlocked = AllBlocked::new();
    // SAFETY: nothing below can unwind before every thread is joined.
    threads.extend((0..wanted).map_while(|_| unsafe { start(&crew) }));
    drop(blocked);
    if threads.is_empty() {
        job(&crew.worker);
    }

    let mut finished: MutexGuard<'_, usize> = lock(&crew.finished);
    while *finished < threads.len() {
        if signals::stop_requested(sh) {
            crew.worker.stopping.store(true, Relaxed);
        }
        let woken = crew
            .changed
            .wait_timeout(finished, Duration::from_millis(POLL_MS.into()));
        finished = woken.unwrap_or_else(PoisonError::into_inner).0;
    }
    drop(finished);
    for thread in threads {
        // SAFETY: each thread is joined once.
        unsafe { libc::pthread_join(thread, ptr::null_mut()) };
    }

    let mut panics = std::mem::take(&mut *lock(&crew.panics)).into_iter();
    if let Some(first) = panics.next() {
        panics.for_each(|payload| _ = catch(|| drop(payload)));
        panic::resume_unwind(first);
    }
    Ok(guard::check_signals(sh)?)
}

/// # Safety
///
/// The thread must be joined before `crew` goes away.
unsafe fn start(crew: &Crew<'_>) -> Option<libc::pthread_t> {
    extern "C" fn main(crew: *mut c_void) -> *mut c_void {
        // SAFETY: the promise made to `start`; all that a crew holds is `Sync`.
        let crew: &Crew<'_> = unsafe { &*crew.cast() };
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| (crew.job)(&crew.worker))) {
            crew.worker.stopping.store(true, Relaxed);
            lock(&crew.panics).push(payload);
        }
        *lock(&crew.finished) += 1;
        crew.changed.notify_one();
        ptr::null_mut()
    }

    let mut attributes: MaybeUninit<libc::pthread_attr_t> = MaybeUninit::uninit();
    let mut thread: MaybeUninit<libc::pthread_t> = MaybeUninit::uninit();
    // SAFETY: libc fills in each before it is read.
    unsafe {
        if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_SIZE);
        let crew: *mut c_void = ptr::from_ref(crew).cast_mut().cast();
        let error = libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), main, crew);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (error == 0).then(|| thread.assume_init())
    }
}
