//! Ways to print.

use bash_builtins::{Error, Result, Shell, builtin};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};
use std::{panic, thread};

/// A thread that holds the locks of both streams for ever, and says when it has printed.
fn printer() -> &'static Sender<(String, Sender<()>)> {
    static PRINTER: OnceLock<Sender<(String, Sender<()>)>> = OnceLock::new();
    PRINTER.get_or_init(|| {
        let (sender, lines) = channel::<(String, Sender<()>)>();
        thread::spawn(|| {
            let (mut out, _errors) = (io::stdout().lock(), io::stderr().lock());
            for (line, done) in lines {
                write!(out, "{line}\nkept by the thread").unwrap();
                done.send(()).unwrap();
            }
        });
        sender
    })
}

struct Farewell;

impl Drop for Farewell {
    fn drop(&mut self) {
        println!("farewell");
    }
}

#[builtin]
fn output(sh: &Shell, what: &str, word: Option<&str>) -> Result<()> {
    const MANY: std::ops::Range<u32> = 0..100_000;
    let word = word.unwrap_or_default();
    match what {
        "say" => writeln!(sh.stdout(), "{word}")?,
        "println" => println!("{word}"),
        "eprintln" => eprintln!("{word}"),
        "print" => print!("{word}"),
        "ignoring" => drop(writeln!(io::stdout(), "{word}")),
        "flood" => MANY
            .into_iter()
            .try_for_each(|n| writeln!(sh.stdout(), "{n}"))?,
        "flood-println" => MANY.for_each(|n| println!("{n}")),
        "flood-stderr" => MANY.for_each(|n| eprintln!("{n}")),
        "flood-block" => sh.stdout().write_all(&vec![b'\n'; 100_000])?,
        "flood-copy" => drop(io::copy(
            &mut std::fs::File::open("/dev/zero")?,
            &mut io::stdout(),
        )?),
        "say-then-eval" => {
            writeln!(sh.stdout(), "{word}")?;
            sh.eval(":")?;
        }
        "say-then-fail" => {
            writeln!(sh.stdout(), "{word}")?;
            return Err(Error::new("failed"));
        }
        "printer" => {
            let (done, printed) = channel();
            printer().send((word.into(), done))?;
            printed.recv()?;
            sh.eval(":")?;
        }
        "chatter" => drop(thread::spawn(|| {
            loop {
                print!("");
                io::stdout().flush().unwrap();
            }
        })),
        "false-alarm" => panic!("failed printing to stdout: {word}"),
        "bug-after-failure" => {
            drop(writeln!(io::stdout(), "lost"));
            panic!("a bug");
        }
        "own-hook" => panic::set_hook(Box::new(|_| eprintln!("own hook"))),
        "farewell" => {
            let _farewell = Farewell;
            println!("{word}");
        }
        _ => return Err(Error::Usage),
    }
    Ok(())
}
