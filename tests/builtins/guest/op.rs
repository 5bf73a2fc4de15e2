//! A builtin that takes no state.

use crate::raw_file;
use bash_builtins::{Error, NO_ARGS, Result, Shell, builtin};
use std::fs::File;
use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::sync::Mutex;

static FILE: Mutex<Option<File>> = Mutex::new(None);

fn every_kind() -> io::Result<Vec<OwnedFd>> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let client = TcpStream::connect(listener.local_addr()?)?;
    let (server, _) = listener.accept()?;
    let (reader, writer) = io::pipe()?;
    let (left, right) = UnixStream::pair()?;
    let copy = io::stderr().as_fd().try_clone_to_owned()?;
    let file = File::open(".")?;
    Ok(vec![
        listener.into(),
        client.into(),
        server.into(),
        reader.into(),
        writer.into(),
        left.into(),
        right.into(),
        copy,
        file.into(),
    ])
}

fn lowest(fds: &[OwnedFd]) -> i32 {
    fds.iter().map(AsRawFd::as_raw_fd).min().unwrap()
}

#[builtin(name = "op")]
fn dispatch(sh: &Shell, words: Vec<&str>) -> Result<()> {
    match words[..] {
        [] => {}
        ["save", path] => {
            let mut file = File::create(path)?;
            println!("saving");
            writeln!(file, "data")?;
        }
        ["around", path, function] => {
            let mut file = File::create(path)?;
            sh.call(function, NO_ARGS)?;
            writeln!(file, "data")?;
        }
        ["listing", function] => {
            let entries = std::fs::read_dir("folder")?;
            sh.call(function, NO_ARGS)?;
            println!("{}", entries.collect::<io::Result<Vec<_>>>()?.len());
        }
        ["raw-around", function] => {
            sh.cover_raw_io();
            let first = raw_file()?;
            sh.call(function, NO_ARGS)?;
            println!("{}", lowest(&[first.into(), raw_file()?.into()]) > 9);
        }
        ["after-dlopen"] => {
            // SAFETY: it loads nothing.
            unsafe { libc::dlopen(c"/no/such/library".as_ptr(), libc::RTLD_LAZY) };
        }
        ["temp"] => println!("{}", raw_file()?.as_raw_fd() > 9),
        ["static-open", path] => *FILE.lock().unwrap() = Some(File::create(path)?),
        ["static-put", text] => writeln!(FILE.lock().unwrap().as_ref().unwrap(), "{text}")?,
        ["kinds"] => println!("{}", lowest(&every_kind()?) > 255),
        ["kinds-in-workers"] => println!(
            "{}",
            sh.parallel([()], |(), _| every_kind().map(|fds| lowest(&fds)))?
                .remove(0)?
                > 255
        ),
        ["copy", path] => {
            writeln!(sh.stdout(), "first")?;
            io::copy(&mut File::open(path)?, &mut io::stdout().lock())?;
            writeln!(sh.stdout(), "last")?;
        }
        ["other-ways"] => {
            writeln!(sh.stdout(), "1")?;
            writeln!(File::from(io::stdout().as_fd().try_clone_to_owned()?), "2")?;
            writeln!(sh.stdout(), "3")?;
            // SAFETY: each takes C strings, and the format has its number.
            unsafe { libc::printf(c"%d\n".as_ptr(), 4) };
            writeln!(sh.stdout(), "5")?;
            Command::new("echo").arg("6").status()?;
            sh.cover_raw_io();
            writeln!(sh.stdout(), "7")?;
            rustix::io::write(io::stdout(), b"8\n")?;
        }
        ["raw-broken-pipe"] => {
            sh.cover_raw_io();
            let writer = io::pipe()?.1;
            println!(
                "{:?}",
                rustix::io::write(writer, b"x").map_err(|error| error.kind())
            );
        }
        // SAFETY: each takes C strings, or the stream that is open.
        ["broken-stream"] => unsafe {
            let stream = libc::popen(c"true".as_ptr(), c"w".as_ptr());
            while libc::fputs(c"text".as_ptr(), stream) >= 0 {}
            println!("{:?}", io::Error::last_os_error().kind());
            libc::pclose(stream);
        },
        ["broken-socket"] => {
            let socket = UnixStream::pair()?.0;
            // SAFETY: one byte, and a count of one.
            let sent = unsafe { libc::send(socket.as_raw_fd(), c"x".as_ptr().cast(), 1, 0) };
            println!("{sent} {:?}", io::Error::last_os_error().kind());
        }
        ["feed", path, program] => {
            let mut child = sh.spawn(Command::new(program).stdin(Stdio::piped()))?;
            let copied = io::copy(&mut File::open(path)?, child.stdin.as_mut().unwrap());
            println!("{:?}", copied.map_err(|error| error.kind()));
        }
        ["workers-print"] => drop(sh.parallel(0..4, |number, _| println!("{number}"))?),
        ["vars", name] => {
            let found = std::env::vars_os().find(|(key, _)| key == name);
            println!(
                "{:?} {:?}",
                found.map(|(_, value)| value),
                std::env::var_os(name)
            );
        }
        ["vars-in-worker", name] => println!(
            "{:?}",
            sh.parallel([name], |name, _| std::env::var_os(name))?[0]
        ),
        ["command", code] => {
            let output = Command::new("sh").args(["-c", code]).output()?;
            print!(
                "{:?} {}",
                output.status.code(),
                String::from_utf8_lossy(&output.stdout)
            );
        }
        _ => return Err(Error::Usage),
    }
    Ok(())
}
