//! What a test can make a service do. An action is a word with its arguments, and `+` joins two.

use bash_builtins::process::Interrupt;
use bash_builtins::{Error, Result, Shell, service};
use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::Path;
use std::process::{self, Command};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;
use std::{env, thread};

pub static INHERITED: OnceLock<File> = OnceLock::new();

thread_local! {
    pub static LOCAL: Cell<u32> = const { Cell::new(0) };
    static LOCAL_LOG: RefCell<Option<BufWriter<File>>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Value {
    pub count: u64,
    pub gone: Vec<u64>,
    pub token: Option<Interrupt>,
    log: Option<BufWriter<File>>,
    at_drop: Vec<String>,
}

impl Drop for Value {
    fn drop(&mut self) {
        let action = std::mem::take(&mut self.at_drop);
        self.run(action).unwrap();
    }
}

fn until(is_done: impl Fn() -> bool) {
    while !is_done() {
        thread::sleep(Duration::from_millis(2));
    }
}

fn overflow(depth: u64) -> u64 {
    let frame = std::hint::black_box([depth; 512]);
    if depth == u64::MAX {
        0
    } else {
        overflow(depth + 1) + frame[7]
    }
}

fn lines(text: impl ToString) -> Result<Vec<String>> {
    Ok(vec![text.to_string()])
}

impl Value {
    pub fn run(&mut self, action: Vec<String>) -> Result<Vec<String>> {
        if let [first, rest @ ..] = &action[..]
            && first == "at-drop"
        {
            self.at_drop = rest.into();
            return Ok(Vec::new());
        }
        let mut output = Vec::new();
        for words in action.split(|word| word == "+") {
            output.extend(self.run_one(&words.iter().map(String::as_str).collect::<Vec<_>>())?);
        }
        Ok(output)
    }

    fn run_one(&mut self, words: &[&str]) -> Result<Vec<String>> {
        match *words {
            [] => {}
            ["count"] => {
                self.count += 1;
                return lines(self.count);
            }
            ["say", text] => return lines(text),
            ["zeros", size] => return lines("0".repeat(size.parse()?)),
            ["pid"] => return lines(process::id()),
            ["supervisor"] => return lines(std::os::unix::process::parent_id()),
            ["id"] => return lines(service::caller()?.id()),
            ["gone"] => return Ok(self.gone.iter().map(u64::to_string).collect()),
            ["lineage"] => {
                let caller = service::caller()?;
                let lineage = std::iter::successors(Some(&caller), |caller| caller.parent());
                let names = lineage.map(|it| if it.is_job() { "job" } else { "plain" });
                return lines(names.collect::<Vec<_>>().join(" of "));
            }

            ["log", file] => self.log = Some(BufWriter::new(File::create(file)?)),
            ["note", text] => writeln!(self.log.as_mut().unwrap(), "{text}")?,
            ["touch", file] => fs::write(file, "")?,
            ["await", file] => until(|| Path::new(file).exists()),
            ["await-cancel"] => until(service::is_cancelled),
            ["await-token"] => until(|| self.token.as_ref().unwrap().is_requested()),
            ["on-cancel"] => {
                let (sender, receiver) = mpsc::channel();
                service::on_cancel(move || sender.send(()).unwrap(), || receiver.recv())?;
            }
            ["hang"] => until(|| false),

            ["fail"] => {
                return Err(Error::new(
                    anyhow::anyhow!("inner").context("middle").context("outer"),
                ));
            }
            ["fail", "usage"] => return Err(Error::Usage),
            ["fail", "code"] => return Err(Error::ExitCode(9)),
            ["fail", "status"] => return Err(Error::new("with a status").with_status(7)),
            ["panic"] => panic!("on purpose"),
            ["abort"] => process::abort(),
            ["exit", status] => process::exit(status.parse()?),
            ["overflow"] => return lines(overflow(0)),
            _ => return as_a_program(words),
        }
        Ok(Vec::new())
    }
}

/// What any program may do.
fn as_a_program(words: &[&str]) -> Result<Vec<String>> {
    match *words {
        ["print", text] => print!("{text}"),
        ["println", text] => println!("{text}"),
        ["eprintln", text] => eprintln!("{text}"),
        ["flood", count] => (0..count.parse()?).for_each(|line: u32| println!("{line:099}")),
        // SAFETY: the format is a C string without conversions.
        ["printf"] => drop(unsafe { libc::printf(c"from C".as_ptr()) }),
        ["is-terminal"] => return lines(std::io::IsTerminal::is_terminal(&std::io::stderr())),
        ["stdin"] => return lines(std::io::stdin().read_to_end(&mut Vec::new())?),
        ["sh", code] => return lines(Command::new("sh").args(["-c", code]).status()?),
        ["shell"] => Shell::get().map(drop)?,
        ["pwd"] => return lines(env::current_dir()?.file_name().unwrap().display()),
        ["env", name] => {
            let listed = env::vars()
                .find(|(known, _)| known == name)
                .map(|(_, value)| value);
            return lines(format!("{:?} {listed:?}", env::var(name).ok()));
        }
        // SAFETY: the tests that do this start no thread.
        ["setenv", name, value] => unsafe { env::set_var(name, value) },
        // SAFETY: as above.
        ["unsetenv", name] => unsafe { env::remove_var(name) },
        ["local"] => return lines(LOCAL.replace(LOCAL.get() + 1)),
        ["local-log", file] => {
            let mut log = BufWriter::new(File::create(file)?);
            writeln!(log, "thread-local")?;
            LOCAL_LOG.set(Some(log));
        }
        ["inherited", file] => {
            let _opened = (0..300)
                .map(|_| File::create(file))
                .collect::<std::io::Result<Vec<_>>>()?;
            INHERITED.get().unwrap().write_all(b"stray")?;
        }
        ["signal"] => {
            let flag = Arc::new(AtomicBool::new(false));
            signal_hook::flag::register(libc::SIGINT, flag.clone())?;
            Command::new("sh")
                .args(["-c", "kill -INT $PPID"])
                .status()?;
            until(|| flag.load(SeqCst));
        }
        ["pool"] => {
            type Job = mpsc::Sender<u64>;
            static POOL: OnceLock<mpsc::Sender<Job>> = OnceLock::new();
            static DONE: AtomicU64 = AtomicU64::new(0);
            if POOL.get().is_none() {
                let (sender, jobs) = mpsc::channel::<Job>();
                let work = move || {
                    jobs.iter()
                        .try_for_each(|job| job.send(DONE.fetch_add(1, SeqCst) + 1))
                };
                thread::Builder::new().spawn(work)?;
                POOL.set(sender).unwrap();
            }
            let (sender, answer) = mpsc::channel();
            POOL.get().unwrap().send(sender)?;
            return lines(answer.recv()?);
        }
        ["hold-stdout"] => {
            let (sender, is_held) = mpsc::channel();
            thread::spawn(move || {
                let _lock = std::io::stdout().lock();
                sender.send(()).unwrap();
                until(|| false);
            });
            is_held.recv()?;
        }
        _ => return Err(Error::new(format!("{words:?}: no such action"))),
    }
    Ok(Vec::new())
}
