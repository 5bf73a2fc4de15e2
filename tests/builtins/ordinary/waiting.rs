//! Waits for threads, in a subshell that has lost some.

use bash_builtins::{Error, Result, Shell, builtin};
use std::sync::mpsc::channel;
use std::sync::{Condvar, Mutex};
use std::thread;
use std::time::Duration;

/// A wait with a time limit that nothing ends, as for an answer from a thread that is gone.
fn wait_in_vain() {
    let lock = Mutex::new(());
    drop(Condvar::new().wait_timeout(lock.lock().unwrap(), Duration::from_millis(20)));
}

#[builtin]
fn waiting(sh: &Shell, what: &str, milliseconds: Option<u64>) -> Result<()> {
    let time = Duration::from_millis(milliseconds.unwrap_or(0));
    match what {
        "rest" => drop(thread::spawn(|| {
            loop {
                thread::park();
            }
        })),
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
        "limited" => wait_in_vain(),
        "limited-in-blocking" => sh.blocking(wait_in_vain)?,
        _ => return Err(Error::Usage),
    }
    Ok(())
}
