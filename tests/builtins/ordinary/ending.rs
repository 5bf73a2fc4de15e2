//! What lives until the shell exits or the library is unloaded.

use bash_builtins::hooks::Exit;
use bash_builtins::var::Dynamic;
use bash_builtins::{Error, PerProcess, Result, Shell, builtin};
use std::cell::RefCell;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::{process, thread};

struct Log(BufWriter<File>);

struct AtDrop(Box<dyn Fn()>);

impl Drop for AtDrop {
    fn drop(&mut self) {
        self.0();
    }
}

/// The same, as a second type of state.
struct Older(#[expect(dead_code)] AtDrop);

fn at_drop(action: impl Fn() + 'static) -> AtDrop {
    AtDrop(Box::new(action))
}

thread_local! {
    static TEXT: RefCell<String> = const { RefCell::new(String::new()) };
    static LOCAL: RefCell<Option<AtDrop>> = const { RefCell::new(None) };
}

static CALLS: AtomicU32 = AtomicU32::new(0);
static KEPT: Mutex<Vec<File>> = Mutex::new(Vec::new());
static HAS_SHUT_DOWN: AtomicBool = AtomicBool::new(false);

extern "C" fn shut_down() {
    HAS_SHUT_DOWN.store(true, Relaxed);
}

extern "C" fn write_kept() {
    writeln!(KEPT.lock().unwrap()[0], "written").unwrap();
}

fn print_text(label: &str) {
    TEXT.with_borrow(|text| println!("{label} {text}"));
}

fn setup(sh: &Shell) -> Result<()> {
    let open = || File::options().append(true).create(true).open("log");
    sh.insert_per_process_state(PerProcess::new(move |_| Ok(Log(BufWriter::new(open()?)))))
}

#[builtin(on_load = setup)]
fn ending(sh: &Shell, what: &str, word: Option<String>) -> Result<()> {
    let word = word.unwrap_or_default();
    let status = word.parse::<i32>();
    match what {
        "note" => writeln!(sh.state_mut::<Log>()?.0, "{word}")?,
        "state" => {
            sh.insert_state(Older(at_drop(|| print_text("dropped"))))?;
            TEXT.set(word);
        }
        "hook" => {
            sh.add_hook(|_: &Exit| print_text("hook"))?;
            TEXT.set(word);
        }
        "local" => LOCAL.set(Some(at_drop(move || {
            println!("local");
            drop(Shell::get().and_then(|sh| sh.eval(&word)));
            println!("whole");
        }))),
        "c-library" => {
            sh.insert_state(at_drop(|| println!("shut down: {HAS_SHUT_DOWN:?}")))?;
            // SAFETY: libc runs the handler before it unmaps this library.
            unsafe { libc::atexit(shut_down) };
        }
        "count" => {
            TEXT.set("used".into());
            println!("{}", CALLS.fetch_add(1, Relaxed) + 1);
        }
        "thread-id" => drop(thread::current()),
        "joined" => thread::spawn(|| TEXT.set("used".into())).join().unwrap(),
        "detached" => drop(thread::spawn(|| TEXT.set("used".into()))),
        // The thread's function has returned, but its thread-local waits for the FIFO.
        "lingering" => {
            let (sender, dropping) = mpsc::channel();
            thread::spawn(|| {
                LOCAL.set(Some(at_drop(move || {
                    sender.send(()).unwrap();
                    std::fs::read(&word).unwrap();
                })));
            });
            dropping.recv()?;
        }
        "keep-file" => KEPT.lock().unwrap().push(File::open("/dev/null")?),
        // Then a descriptor that the library has not opened takes the number.
        "queue-then-foreign" => {
            let name = std::ffi::CString::new(format!("/ordinary-{}", process::id()))?;
            let none = std::ptr::null::<libc::mq_attr>();
            // SAFETY: the name is a C string, and the queue is closed once.
            let number = unsafe {
                let queue = libc::mq_open(name.as_ptr(), libc::O_CREAT | libc::O_RDWR, 0o600, none);
                libc::syscall(libc::SYS_mq_unlink, name.as_ptr().add(1));
                assert_eq!(libc::mq_close(queue), 0);
                queue
            };
            let foreign = rustix::io::fcntl_dupfd_cloexec(rustix::stdio::stdout(), number)?;
            assert_eq!(std::os::fd::IntoRawFd::into_raw_fd(foreign), number);
            sh.var("number").set(number)?;
        }
        "exit" => {
            write!(sh.stdout(), "buffered ")?;
            print!("partial ");
            process::exit(status?)
        }
        "exit-borrowing" => {
            let _log = sh.state_mut::<Log>()?;
            process::exit(status?)
        }
        "flush-at-unmap" => {
            KEPT.lock().unwrap().push(File::create("kept")?);
            // SAFETY: libc runs the handler before it unmaps this library.
            unsafe { libc::atexit(write_kept) };
        }
        "close-before-fork" => {
            sh.insert_per_process_state(
                PerProcess::new(|_| Ok(0_u8)).close_before_fork(|_| Ok(())),
            )?;
            sh.state::<u8>()?;
        }
        "exit-at-drop" => {
            let status = status?;
            sh.insert_state(at_drop(move || process::exit(status)))?;
        }
        "exit-in-blocking" => sh.blocking(move || status.map(process::exit).map(drop))??,
        "exit-in-parallel" => {
            let status = status?;
            sh.parallel([()], |(), _| process::exit(status))?;
        }
        "exit-in-getter" => {
            let status = status?;
            let getter = Dynamic::scalar(move |_| -> Result<String> { process::exit(status) });
            sh.var("GETTER").bind(getter)?;
        }
        "cd" => {
            for path in word.split(':') {
                std::env::set_current_dir(path)?;
            }
            let pwd: Option<String> = sh.var("PWD").get()?;
            println!("{}", pwd.unwrap().rsplit('/').next().unwrap());
        }
        "cd-on-thread" => sh.blocking(|| std::env::set_current_dir(word))??,
        "cd-raw" => {
            sh.cover_raw_io();
            rustix::process::chdir(word)?;
        }
        _ => return Err(Error::Usage),
    }
    Ok(())
}
