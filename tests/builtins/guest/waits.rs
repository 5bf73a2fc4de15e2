//! Builtins that wait in code which knows nothing of the shell.

use bash_builtins::{Error, PerProcess, Result, Shell, builtin};
use std::future::{pending, poll_fn};
use std::io::Write;
use std::process::Command;
use std::sync::mpsc::{Sender, channel};
use std::sync::{LazyLock, Mutex};
use std::task::Poll;
use std::thread;
use std::time::Duration;

/// One thread that answers.
struct Pool(Sender<Sender<u8>>);

impl Pool {
    fn start() -> std::io::Result<Pool> {
        let (sender, questions) = channel::<Sender<u8>>();
        thread::Builder::new()
            .spawn(move || questions.iter().for_each(|reply| _ = reply.send(42)))?;
        Ok(Pool(sender))
    }

    fn ask(&self) -> Result<()> {
        let (reply, answer) = channel();
        self.0.send(reply)?;
        println!("{}", answer.recv()?);
        Ok(())
    }
}

static GLOBAL: LazyLock<Mutex<Pool>> = LazyLock::new(|| Mutex::new(Pool::start().unwrap()));

struct Unrelated;

/// Runs its function when it is dropped.
struct AtDrop(fn());

impl Drop for AtDrop {
    fn drop(&mut self) {
        self.0();
    }
}

fn wait_for_ever() {
    loop {
        thread::park();
    }
}

fn join_for_ever() {
    thread::spawn(wait_for_ever).join().unwrap();
}

fn sleep_for_ever() {
    std::fs::write("dropping", "x").unwrap();
    thread::sleep(Duration::MAX);
}

/// It takes longer than a destructor may wait for a thread.
fn save_slowly() {
    thread::sleep(Duration::from_millis(300));
    std::fs::write("/dev/stdout", "saved\n").unwrap();
}

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_per_process_state(PerProcess::new(|_| Ok(Unrelated)))?;
    sh.insert_per_process_state(PerProcess::new(|_| Ok(Pool::start()?)))
}

fn blocks_sigint() -> bool {
    // SAFETY: the set is written by libc before it is read.
    unsafe {
        let mut mask: libc::sigset_t = std::mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, std::ptr::null(), &mut mask);
        libc::sigismember(&mask, libc::SIGINT) == 1
    }
}

#[builtin(on_load = setup)]
fn threads(sh: &Shell, what: &str) -> Result<()> {
    let killed_by_term = || {
        Command::new("sh")
            .args(["-c", "kill $$; echo survived"])
            .status()
    };
    match what {
        "global" => GLOBAL.lock().unwrap().ask()?,
        "own" => sh.state::<Pool>()?.ask()?,
        "global-beside-own" => sh
            .state::<Unrelated>()
            .and_then(|_| GLOBAL.lock().unwrap().ask())?,
        "programs" => {
            let run = || (0..20).all(|_| Command::new("true").status().is_ok());
            println!("{}", thread::spawn(run).join().unwrap());
        }
        "mask" => println!(
            "{} {}",
            thread::spawn(blocks_sigint).join().unwrap(),
            blocks_sigint()
        ),
        "program" => println!("{:?}", sh.blocking(killed_by_term)??.code()),
        "panic" => sh.blocking(|| panic!("on the thread"))?,
        "woken" => {
            let mut polls = 0;
            sh.block_on(poll_fn(|context| {
                polls += 1;
                context.waker().wake_by_ref();
                if polls == 3 {
                    Poll::Ready(())
                } else {
                    Poll::Pending
                }
            }))?;
        }
        "never-woken" => sh.block_on(pending())?,
        _ => return Err(Error::Usage),
    }
    Ok(())
}

/// Makes the file `started`, and waits until it is stopped.
#[builtin]
fn stall(sh: &Shell, how: &str, at_drop: Option<&str>) -> Result<()> {
    match at_drop {
        Some("wait") => sh.insert_state(AtDrop(wait_for_ever))?,
        Some("join") => sh.insert_state(AtDrop(join_for_ever))?,
        Some("sleep") => sh.insert_state(AtDrop(sleep_for_ever))?,
        Some(_) => sh.insert_state(AtDrop(save_slowly))?,
        None => {}
    }
    let interrupt = sh.interrupt_token();
    let start = || std::fs::write("started", "x");
    // The script opens and closes this FIFO once the builtin has returned.
    let pass_gate = || std::fs::read("gate");
    let spin = move || {
        while !interrupt.is_requested() {
            thread::sleep(Duration::from_millis(1));
        }
    };
    match how {
        "blocking" => sh.blocking(move || start().map(|()| thread::sleep(Duration::MAX)))??,
        "abandoned" => sh.blocking(move || {
            start()?;
            pass_gate()?;
            spin();
            std::fs::write("ended", "x")
        })??,
        "holding-stdout" => sh.blocking(move || {
            let _lock = std::io::stdout().lock();
            start().map(|()| thread::sleep(Duration::MAX))
        })??,
        "printing" => sh.blocking(move || {
            start()?;
            spin();
            pass_gate()?;
            let written = writeln!(std::io::stdout(), "late");
            std::fs::write("ended", format!("{}\n", written.is_ok()))
        })??,
        "future" => {
            start()?;
            sh.block_on(sh.interruptible(pending::<()>()))??;
        }
        _ => {
            start()?;
            spin();
            return Err(Error::new("the crate's own error"));
        }
    }
    Ok(())
}
