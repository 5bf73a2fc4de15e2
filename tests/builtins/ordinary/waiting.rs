//! Waits for threads, in a subshell that has lost some.

use bash_builtins::{Error, Result, Shell, builtin};
use std::future::pending;
use std::pin::pin;
use std::sync::mpsc::channel;
use std::sync::{Arc, Condvar, Mutex, OnceLock};
use std::task::{Context, Wake};
use std::thread;
use std::time::Duration;

static RESTING: OnceLock<thread::Thread> = OnceLock::new();

/// The waker of a runtime whose work is done on other threads.
struct Unpark(thread::Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

fn park_for_ever() {
    loop {
        thread::park();
    }
}

/// A wait with a time limit that nothing ends, as for an answer from a thread that is gone.
fn wait_in_vain() {
    let lock = Mutex::new(());
    drop(Condvar::new().wait_timeout(lock.lock().unwrap(), Duration::from_millis(20)));
}

#[builtin]
fn waiting(sh: &Shell, what: &str, milliseconds: Option<u64>) -> Result<()> {
    let time = Duration::from_millis(milliseconds.unwrap_or(0));
    match what {
        "rest" => drop(RESTING.set(thread::spawn(park_for_ever).thread().clone())),
        "answer" | "no-answer" => {
            let (sender, answer) = channel();
            let (_kept, answers) = (sender.clone(), what == "answer");
            thread::spawn(move || {
                thread::park_timeout(time);
                answers.then(|| sender.send(42));
            });
            println!("{}", answer.recv()?);
        }
        "sleep-in-blocking" => sh.blocking(move || thread::sleep(time))?,
        "endless-in-blocking" => sh.blocking(park_for_ever)?,
        "endless-future" => {
            let waker = Arc::new(Unpark(thread::current())).into();
            let mut future = pin!(sh.interruptible(pending::<()>()));
            while future
                .as_mut()
                .poll(&mut Context::from_waker(&waker))
                .is_pending()
            {
                thread::park();
            }
        }
        "wake-then-poll" => {
            RESTING.get().unwrap().unpark();
            // SAFETY: with no descriptor to watch, it writes no event.
            unsafe { libc::epoll_wait(libc::epoll_create1(0), &mut std::mem::zeroed(), 1, 1) };
        }
        "limited" => wait_in_vain(),
        "limited-in-blocking" => sh.blocking(wait_in_vain)?,
        _ => return Err(Error::Usage),
    }
    Ok(())
}
