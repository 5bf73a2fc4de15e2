//! Builtins for what happens around a fork, and for the observer of bash-sys.

use bash_builtins::hooks::JobEnded;
use bash_builtins::raw::sys::write::{self, Observer};
use bash_builtins::{Result, Shell, builtin};
use std::ffi::c_int;
use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::{env, fs, thread};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

fn allocate() {
    drop(black_box(Box::new(0_u64)));
}

/// Whether a child can allocate and exit.
fn fork_and_allocate() -> bool {
    let mut status: c_int = -1;
    // SAFETY: the child never returns, and `waitpid` only writes the status.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            allocate();
            libc::_exit(0);
        }
        libc::waitpid(child, &mut status, 0);
    }
    status == 0
}

/// Forks while a thread allocates without pause, and prints how many children succeed.
#[builtin]
fn fork_while_allocating(count: usize) {
    static IS_ALLOCATING: AtomicBool = AtomicBool::new(false);

    // Libc allocates when a function is first looked up, and must not do so beside the
    // thread below: bash's own `malloc` is not thread-safe.
    thread::spawn(allocate).join().unwrap();
    fork_and_allocate();

    let allocator = thread::spawn(|| {
        allocate();
        IS_ALLOCATING.store(true, SeqCst);
        while IS_ALLOCATING.load(SeqCst) {
            allocate();
        }
    });
    while !IS_ALLOCATING.load(SeqCst) {
        thread::yield_now();
    }
    let succeeded = (0..count).filter(|_| fork_and_allocate()).count();
    IS_ALLOCATING.store(false, SeqCst);
    allocator.join().unwrap();
    println!("{succeeded}");
}

#[builtin]
fn watch_jobs(sh: &Shell) -> Result<()> {
    sh.add_hook(|_: &JobEnded| ())
}

/// Leaves a thread that reads a name from the FIFO `ask`, and writes that variable to `answer`.
#[builtin]
fn answer_from_thread() {
    thread::spawn(|| {
        let name = fs::read_to_string("ask").unwrap();
        fs::write("answer", format!("{:?}\n", env::var(name).ok())).unwrap();
    });
}

/// Installs an observer that drops standard error, and reports every failure as EROFS.
#[builtin]
fn observed() {
    extern "C" fn before(fd: c_int) -> bool {
        fd != 2
    }
    extern "C" fn failed(_: c_int, _: c_int) -> c_int {
        libc::EROFS
    }
    static OBSERVER: Observer = Observer { before, failed };

    // SAFETY: a builtin runs on the shell's thread.
    unsafe { write::observe(&OBSERVER) };
    eprintln!("dropped");
    write::unobserved(2, b"kept\n").unwrap();
    println!("{:?}", std::fs::write("/dev/full", "x").unwrap_err().kind());
}
