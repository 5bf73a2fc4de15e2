//! Builtins that keep things.

use crate::raw_file;
use bash_builtins::hooks::{Exit, NewSubshell};
use bash_builtins::var::Dynamic;
use bash_builtins::{
    Args, Builtin, Error, PerProcess, Result, Shell, StateMut, builtin, builtin_metadata,
};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::os::fd::{AsRawFd, IntoRawFd};
use tempfile::NamedTempFile;

#[derive(Default)]
struct Held {
    file: Option<File>,
    log: Option<BufWriter<File>>,
    temp: Option<NamedTempFile>,
}

/// Runs its code when it is dropped.
struct Last<const N: u8>(String);

impl<const N: u8> Drop for Last<N> {
    fn drop(&mut self) {
        assert!(self.0 != "panic", "in a destructor");
        let _ = Shell::get().and_then(|sh| sh.eval(&self.0));
    }
}

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(Held::default())
}

#[builtin(on_load = setup)]
fn held(
    sh: &Shell,
    mut held: StateMut<Held>,
    what: &str,
    #[default = ""] word: &str,
) -> Result<()> {
    match what {
        "open" => held.file = Some(File::create(word)?),
        "put" => writeln!(held.file.as_ref().unwrap(), "{word}")?,
        "log-to" => held.log = Some(BufWriter::new(File::create(word)?)),
        "log" => writeln!(held.log.as_mut().unwrap(), "{word}")?,
        "temp" => println!(
            "{}",
            held.temp
                .insert(NamedTempFile::new_in(".")?)
                .path()
                .display()
        ),
        "temp-put" => writeln!(held.temp.as_mut().unwrap(), "{word}")?,
        // SAFETY: it touches no memory.
        "lock" => assert_eq!(0, unsafe {
            libc::lockf(held.file.as_ref().unwrap().as_raw_fd(), libc::F_TLOCK, 0)
        }),
        "reopen" => println!("{}", File::open(word)?.into_raw_fd() > 255),
        "first" => sh.insert_state(Last::<1>(word.into()))?,
        "second" => sh.insert_state(Last::<2>(word.into()))?,
        "exit-hook" => sh.add_hook(|_: &Exit| println!("hook"))?,
        "subshell-hook" => sh.add_hook(|_: &NewSubshell| println!("new subshell"))?,
        _ => return Err(Error::Usage),
    }
    Ok(())
}

/// Has no state when it starts.
#[builtin]
fn keep_temp(sh: &Shell) -> Result<()> {
    let file = raw_file()?;
    println!("{}", file.as_raw_fd() > 9);
    sh.insert_state(file)
}

fn keep(sh: &Shell, file: File) -> Result<()> {
    sh.insert_state(file)
}

#[builtin]
fn keep_temp_unseen(sh: &Shell) -> Result<()> {
    keep(sh, raw_file()?)
}

#[builtin]
fn bind_opener(sh: &Shell, name: &str) -> Result<()> {
    let mut kept: Option<File> = None;
    let open = move |_: &Shell| Ok(kept.insert(raw_file()?).as_raw_fd() > 9);
    sh.var(name).bind(Dynamic::scalar(open))
}

builtin_metadata!(name = "typed", create = Typed::default);

#[derive(Default)]
struct Typed(Option<File>);

impl Builtin for Typed {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        println!("{}", self.0.insert(raw_file()?).as_raw_fd() > 9);
        Ok(())
    }
}

/// Tells of its life in the file `events`.
pub struct Session {
    is_busy: bool,
}

fn note(event: &str) {
    let events = File::options().append(true).create(true).open("events");
    events
        .unwrap()
        .write_all(format!("{event}\n").as_bytes())
        .unwrap();
}

impl Drop for Session {
    fn drop(&mut self) {
        note("dropped");
    }
}

pub fn session() -> PerProcess<Session> {
    PerProcess::new(|sh| {
        sh.eval("${BUILD-}")?.check()?;
        note(if sh.is_subshell() {
            "built in a subshell"
        } else {
            "built"
        });
        Ok(Session { is_busy: false })
    })
}

#[builtin]
fn own(sh: &Shell, what: &str, #[default = ""] code: &str) -> Result<()> {
    let check = |session: &mut Session| match session.is_busy {
        true => Err(Error::new("it is busy")),
        false => Ok(()),
    };
    match what {
        "insert" => sh.insert_per_process_state(session())?,
        "insert-closing" => sh.insert_per_process_state(session().close_before_fork(check))?,
        "busy" | "idle" => sh.state_mut::<Session>()?.is_busy = what == "busy",
        _ => {
            let _session = sh.state_mut::<Session>()?;
            sh.eval(code)?;
        }
    }
    Ok(())
}
