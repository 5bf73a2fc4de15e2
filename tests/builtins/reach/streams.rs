use bash_builtins::io::{Ready, Writer};
use bash_builtins::{Error, Result, Shell, Status, builtin};
use std::fs::File;
use std::io::{BufRead, BufWriter, Read, Write};
use std::os::fd::{AsFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::time::Duration;
use std::{mem, ptr};

fn raw_terminal() -> (OwnedFd, OwnedFd) {
    let (mut master, mut slave) = (-1, -1);
    // SAFETY: libc fills in the descriptors and the modes before they are read.
    unsafe {
        let none = ptr::null_mut::<()>();
        let opened = libc::openpty(
            &mut master,
            &mut slave,
            none.cast(),
            none.cast(),
            none.cast(),
        );
        assert_eq!(opened, 0);
        let mut modes = mem::zeroed();
        libc::tcgetattr(slave, &mut modes);
        libc::cfmakeraw(&mut modes);
        libc::tcsetattr(slave, libc::TCSANOW, &modes);
        (OwnedFd::from_raw_fd(slave), OwnedFd::from_raw_fd(master))
    }
}

/// Stores the two ends of a new channel in `source` and `sink`.
#[builtin]
fn channel(sh: &Shell, kind: &str) -> Result<()> {
    let (source, sink): (OwnedFd, OwnedFd) = match kind {
        "pipe" => std::io::pipe().map(|(source, sink)| (source.into(), sink.into()))?,
        "socket" => UnixStream::pair().map(|(source, sink)| (source.into(), sink.into()))?,
        _ => raw_terminal(),
    };
    sh.give_fd(source, |source| {
        sh.give_fd(sink, |sink| sh.var("sink").set(sink))?;
        sh.var("source").set(source)
    })
    .map(drop)
}

/// Copies from standard input what each step reads, with one reader for all.
#[builtin]
fn take(sh: &Shell, steps: Vec<&str>) -> Result<()> {
    let mut input = sh.stdin();
    for step in steps {
        let mut bytes = Vec::new();
        match step {
            "line" => bytes = (input.by_ref().lines().next().unwrap()? + "\n").into(),
            "field" => drop(input.read_until(b':', &mut bytes)?),
            "skip" => drop(input.skip_until(b'\n')?),
            "timed" => {
                input.read_until_within(b'\n', &mut bytes, Duration::from_secs(600))?;
            }
            "adapted" => drop(input.by_ref().take(u64::MAX).read_until(b':', &mut bytes)?),
            "bytes" => {
                bytes = vec![0; 3];
                input.read_exact(&mut bytes)?;
            }
            "many" => {
                for _ in 0..150 {
                    input.read_until(b'\n', &mut bytes)?;
                }
            }
            "program" => drop(Command::new("head").arg("-c3").status()?),
            "raw" => {
                bytes = vec![0; 3];
                // SAFETY: the descriptor is open, and is not closed.
                mem::ManuallyDrop::new(unsafe { File::from_raw_fd(0) }).read_exact(&mut bytes)?;
            }
            // This takes a line without the library, as another process would.
            "unseen" => {
                while bytes.last() != Some(&b'\n') {
                    let mut byte = [0];
                    assert_eq!(rustix::io::read(rustix::stdio::stdin(), &mut byte)?, 1);
                    bytes.extend(byte);
                }
            }
            code => drop(sh.eval(code)?),
        }
        sh.stdout().write_all(&bytes)?;
    }
    Ok(())
}

/// Copies all lines, and stores how many reads of any descriptor that took.
#[builtin]
fn copy_lines(sh: &Shell) -> Result<()> {
    let reads = || -> Result<u64> {
        let counters = std::fs::read_to_string("/proc/thread-self/io")?;
        let count = counters
            .lines()
            .find_map(|line| line.strip_prefix("syscr: "));
        Ok(count.unwrap().parse()?)
    };
    let before = reads()?;
    for line in sh.stdin().lines() {
        writeln!(sh.stdout(), "{}", line?)?;
    }
    sh.var("reads").set(reads()? - before)
}

/// As `read -t`: stores in `got` a line, or with `-n` what one read gives.
#[builtin]
fn timed(sh: &Shell, #[opt = 'n'] is_one_read: bool, seconds: f64, fd: RawFd) -> Result<()> {
    let (mut input, limit) = (sh.reader(fd), Duration::from_secs_f64(seconds));
    let mut bytes = vec![0; if is_one_read { 100 } else { 0 }];
    let outcome = match is_one_read {
        true => input.read_within(&mut bytes, limit),
        false => input.read_until_within(b'\n', &mut bytes, limit),
    };
    bytes.retain(|&byte| byte != 0 && byte != b'\n');
    sh.var("got").set(bytes)?;
    Ok(outcome.map(drop)?)
}

/// Prints those of `r3`, `w4` and so on that are ready.
#[builtin]
fn ready(sh: &Shell, #[opt = 't'] seconds: Option<f64>, wanted: Vec<&str>) -> Result<()> {
    let parse = |word: &&str| match word.split_at(1) {
        ("r", fd) => Ready::ToRead(fd.parse().unwrap()),
        (_, fd) => Ready::ToWrite(fd.parse().unwrap()),
    };
    let limit = seconds.map(Duration::from_secs_f64);
    println!("{:?}", sh.wait_ready(wanted.iter().map(parse), limit)?);
    Ok(())
}

fn writer(sh: &Shell, how: &str, target: &str) -> Result<Writer> {
    match how {
        ">" => sh.create(target),
        ">>" => sh.append(target),
        _ => Ok(sh.writer(target.parse()?)),
    }
}

/// Writes a line for each text. HOW is `>`, `>>` or `>&`, and a text that starts with
/// `!` is run instead.
#[builtin]
fn put(sh: &Shell, how: &str, target: &str, texts: Vec<&str>) -> Result<()> {
    let mut out = writer(sh, how, target)?;
    for text in texts {
        match text.strip_prefix('!') {
            Some(code) => drop(sh.eval(code)?),
            None => writeln!(out, "{text}")?,
        }
    }
    Ok(())
}

#[builtin]
fn fds(sh: &Shell, verb: &str, rest: Vec<&str>) -> Result<Status> {
    match (verb, &rest[..]) {
        ("order", [fd]) => {
            let mut out = sh.writer(fd.parse()?);
            write!(sh.stdout(), "a")?;
            write!(out, "b")?;
            print!("c");
            write!(out, "d")?;
            sh.eval("printf e")?;
            write!(sh.stdout(), "f")?;
            let borrowed = sh.borrow_fd(fd.parse()?)?;
            writeln!(File::from(borrowed.as_fd().try_clone_to_owned()?), "g")?;
        }
        ("flood", [how, target]) => {
            let mut last_words = BufWriter::new(sh.create("last")?);
            writeln!(last_words, "kept")?;
            let mut out = writer(sh, how, target)?;
            eprintln!("flooding");
            loop {
                out.write_all(&[b'x'; 1000])?;
            }
        }
        ("borrow", [fd, code]) => {
            let borrowed = sh.borrow_fd(fd.parse()?)?;
            sh.eval(code)?;
            writeln!(
                File::from(borrowed.as_fd().try_clone_to_owned()?),
                "borrowed"
            )?;
        }
        ("prompt", []) => {
            write!(sh.stdout(), "name? ")?;
            let name = sh.stdin().lines().next().unwrap()?;
            println!("hello {name}");
        }
        ("give", [mode, path, place]) => {
            // This fills the free numbers with placeholders.
            std::fs::read_dir(".")?;
            let file = File::options().read(true).write(*mode == "<>").open(path)?;
            match place.parse() {
                Ok(number) => sh.give_fd_at(file, number)?,
                Err(_) => drop(sh.give_fd(file, |fd| sh.var(*place).set(fd))?),
            }
        }
        ("covered", [fd]) => {
            std::fs::read_dir(".")?;
            let fd = fd.parse()?;
            let errors = [
                sh.borrow_fd(fd).map(drop),
                sh.wait_ready([Ready::ToRead(fd)], None).map(drop),
                sh.reader(fd).skip_until(0).map(drop).map_err(Error::from),
                sh.writer(fd).write_all(b"x").map_err(Error::from),
            ];
            errors
                .iter()
                .for_each(|error| println!("{}", error.as_ref().unwrap_err()));
        }
        ("capture", [code]) => {
            let captured = sh.capture(code)?;
            sh.var("got").set(captured.stdout)?;
            return Ok(captured.status);
        }
        _ => return Err(Error::Usage),
    }
    Ok(Status::SUCCESS)
}
