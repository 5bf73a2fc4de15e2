//! Three builtins that use only the 0.4.1 interface.

use crate::dynamic::Scripted;
use bash_builtins::variables::{self, Variable};
use bash_builtins::{
    Args, Builtin, BuiltinOptions, Error, Result, builtin_metadata, error, warning,
};
use std::collections::BTreeMap;
use std::ffi::{CStr, CString};
use std::io::{Write, stdout};
use std::path::Path;
use std::sync::{Barrier, Mutex};
use std::{fmt, panic, thread};

builtin_metadata!(
    name = "probe",
    create = Probe::default,
    short_doc = "probe verb ..."
);
builtin_metadata!(name = "plain", create = Plain::default);
builtin_metadata!(
    long_doc = "

        Parse options.
          Indented.

        After a gap.
    ",
    short_doc = "overruled",
    short_doc = "opts [-ab] [-n number]",
    create = Opts::default,
    name = "opts",
);

#[derive(Default)]
struct Plain;

impl Builtin for Plain {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        args.no_options()?;
        let words: Vec<_> = args
            .raw_arguments()
            .map(|word| format!("{word:?}"))
            .collect();
        println!("{}", words.join(" "));
        Ok(())
    }
}

#[derive(BuiltinOptions, Debug)]
#[expect(dead_code, reason = "the values are only printed")]
enum Opt<'a> {
    #[opt = 'a']
    A,
    #[opt = 'b']
    B,
    #[opt = 'n']
    Number(i32),
    #[opt = 's']
    Text(&'a str),
    #[opt = 'p']
    Path(&'a Path),
    #[opt = 'o']
    Maybe(Option<u8>),
    /// Runs a builtin of bash, which resets its getopt.
    #[opt = 'e']
    Eval,
}

#[derive(Default)]
struct Opts;

impl Builtin for Opts {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        let carry_on = variables::find("CARRY_ON").is_some();
        if variables::find("ONE_BY_ONE").is_some() {
            loop {
                let Some(option) = args.options::<Opt>().next() else {
                    break;
                };
                println!("{:?}", option?);
            }
        }
        for option in args.options::<Opt>() {
            match option {
                Ok(Opt::Eval) => drop(bash_builtins::Shell::get()?.eval("declare -g -x touched")?),
                Ok(option) => println!("{option:?}"),
                Err(_) if carry_on => println!("skipped"),
                Err(error) => return Err(error),
            }
        }
        args.raw_arguments().for_each(|word| println!("{word:?}"));
        args.finished()
    }
}

struct Noisy(&'static str);

impl Drop for Noisy {
    fn drop(&mut self) {
        println!("{}", self.0);
    }
}

#[derive(Debug)]
struct Explosive;

impl fmt::Display for Explosive {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        panic!("in Display")
    }
}

impl std::error::Error for Explosive {}

struct Payload;

impl Drop for Payload {
    fn drop(&mut self) {
        panic::panic_any(Payload)
    }
}

#[derive(Default)]
struct Probe {
    calls: u32,
}

fn show(value: Option<CString>) {
    let mut line = value.map_or(b"none".to_vec(), CString::into_bytes);
    line.push(b'\n');
    stdout().write_all(&line).unwrap();
}

impl Builtin for Probe {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        self.calls += 1;
        let raw: Vec<&CStr> = args.raw_arguments().collect();
        let words: Vec<&str> = raw
            .iter()
            .map(|word| word.to_str().unwrap_or("?"))
            .collect();
        let bytes = |index: usize| raw[index].to_bytes();
        match words[..] {
            ["find", name] => match variables::find(name) {
                Some(Variable::Assoc(map)) => println!("{:?}", BTreeMap::from_iter(map)),
                Some(other) => println!("{other:?}"),
                None => println!("none"),
            },
            ["str", name] => show(variables::find_as_string(name)),
            ["set", name, _] => variables::set(name, bytes(2))?,
            ["set-nul", name] => variables::set(name, "a\0b")?,
            ["set-then-read", name, value] => {
                variables::set(name, value)?;
                show(variables::find_as_string(name));
            }
            ["guarded-set", name, value] => {
                let _guard = Noisy("dropped");
                variables::set(name, value)?;
            }
            ["swallow", name, value] => {
                let failed = variables::set(name, value).is_err();
                let refused = variables::set("after", "1").is_err();
                println!("{name} {value} {failed} {refused}");
                error!("still here");
            }
            ["unset", name] => println!("{}", variables::unset(name)),
            ["aset", name, index, _] => variables::array_set(name, index.parse()?, bytes(3))?,
            ["aget", name, index] => show(variables::array_get(name, index.parse()?)),
            ["hset", name, _, _] => variables::assoc_set(name, bytes(2), bytes(3))?,
            ["hget", name, _] => show(variables::assoc_get(name, bytes(2))),
            ["churn", name, count] => {
                for _ in 0..count.parse()? {
                    variables::assoc_set(name, "key", [b'x'; 1000])?;
                }
            }
            ["status"] => println!("{:?}", variables::get_last_exit_status().code()),
            ["write", text] => write!(stdout(), "{text}")?,
            ["println", text] => println!("{text}"),
            ["ignore-failure", text] => drop(writeln!(stdout(), "{text}")),
            ["mixed"] => {
                print!("a");
                error!("b %s \0");
                print!("c");
                warning!("d");
            }
            ["calls"] => println!("{}", self.calls),
            ["count", name] => variables::bind(name, Scripted::new(&["count"]))?,
            ["mirror", name, other] => variables::bind(name, Scripted::new(&["read", other]))?,
            ["bind", name, ref script @ ..] => variables::bind(name, Scripted::new(script))?,
            ["exit", code] => return Err(Error::ExitCode(code.parse()?)),
            ["threads"] => threads(),
            ["thread-message"] => thread::spawn(|| warning!("from a thread")).join().unwrap(),
            ["detach"] => detach(),
            ["panic"] => panic!("as asked"),
            ["panic-in-display"] => return Err(Explosive.into()),
            ["panic-in-payload"] => panic::panic_any(Payload),
            _ => return Err(Error::Usage),
        }
        Ok(())
    }
}

/// It returns once the thread has started, because libc allocates until then, and the
/// `malloc` of some bashes is not thread-safe.
fn detach() {
    static STARTED: Barrier = Barrier::new(2);
    let _detached_at_return = thread::spawn(|| {
        STARTED.wait();
        loop {
            // A sign of life that allocates nothing.
            let _ = std::fs::remove_file("litter");
            thread::sleep(std::time::Duration::from_millis(1));
        }
    });
    STARTED.wait();
}

/// The threads start and end one at a time, for the same reason.
fn threads() {
    let (started, all_running) = (Barrier::new(2), Barrier::new(4));
    let turns = [Mutex::new(()), Mutex::new(()), Mutex::new(())];
    let held: Vec<_> = turns.iter().map(|turn| turn.lock().unwrap()).collect();
    thread::scope(|scope| {
        let spawn = |turn| {
            let (started, all_running) = (&started, &all_running);
            let handle = scope.spawn(move || {
                started.wait();
                all_running.wait();
                for _ in 0..10_000 {
                    assert!(variables::set("shared", "1").is_err());
                    assert!(!variables::unset("shared"));
                }
                drop(Mutex::lock(turn));
            });
            started.wait();
            handle
        };
        let handles: Vec<_> = turns.iter().map(spawn).collect();
        all_running.wait();
        for (turn, handle) in held.into_iter().zip(handles) {
            drop(turn);
            handle.join().unwrap();
        }
    });
}
