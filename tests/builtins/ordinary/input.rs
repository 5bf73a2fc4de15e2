//! Ways to read that know nothing of the script's share of the input.

use bash_builtins::{Error, Result, Shell, builtin};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::Command;

fn std_line() -> io::Result<String> {
    let mut line = String::new();
    io::stdin().read_line(&mut line).map(|_| line)
}

fn show(text: &str) -> bool {
    print!("{text}");
    !text.is_empty()
}

fn is_ready() -> bool {
    let mut request = libc::pollfd {
        fd: 0,
        events: libc::POLLIN,
        revents: 0,
    };
    // SAFETY: the pointer is to one request.
    unsafe { libc::poll(&mut request, 1, 0) > 0 }
}

#[builtin]
fn input(sh: &Shell, what: &str, words: Vec<String>) -> Result<bool> {
    let number = |index: usize| words[index].parse::<usize>();
    let fd = || words[0].parse::<i32>();
    match what {
        "line" => return Ok(show(&std_line()?)),
        "line-on-thread" => return Ok(show(&sh.blocking(std_line)??)),
        "buffered" => return Ok(show(&BufReader::new(io::stdin()).lines().next().unwrap()?)),
        "bytes" => {
            let mut bytes = vec![0; number(0)?];
            io::stdin().read_exact(&mut bytes)?;
            println!("{}", bytes.escape_ascii());
        }
        "bytes-then-open" => {
            let mut stdin = io::stdin().lock();
            stdin.read_exact(&mut [0; 2])?;
            std::fs::File::open("/dev/null")?;
        }
        "line-beside-reader" => {
            show(&std_line()?);
            // This reads without the library, as another process would.
            rustix::io::read(rustix::stdio::stdin(), &mut [0; 2])?;
        }
        "count" => println!("{}", io::stdin().lines().take(number(0)?).count()),
        "each" => {
            for line in io::stdin().lines() {
                sh.call(&words[0], [line?])?;
            }
        }
        "line-then" => {
            show(&std_line()?);
            match &*words[0] {
                "copy" => drop(io::copy(&mut io::stdin(), &mut io::stdout())?),
                "all" => print!("{}", io::read_to_string(io::stdin())?),
                "program" => drop(Command::new("cat").status()?),
                // SAFETY: the argument is a C string.
                "system" => _ = unsafe { libc::system(c"cat".as_ptr()) },
                // SAFETY: the arguments are C strings, and the stream is closed once.
                "popen" => unsafe {
                    libc::pclose(libc::popen(c"cat >&2".as_ptr(), c"r".as_ptr()));
                },
                "rewind" => {
                    // SAFETY: `lseek` touches no memory.
                    unsafe { libc::lseek(0, 0, libc::SEEK_SET) };
                    show(&std_line()?);
                }
                "poll" => println!("{}", is_ready()),
                _ => {
                    println!("{}", sh.stdin().lines().next().unwrap()?);
                    show(&std_line()?);
                }
            }
        }
        "read" => {
            let mut bytes = vec![0; number(1)?];
            let count = sh.reader(fd()?).read(&mut bytes)?;
            println!("{}", bytes[..count].escape_ascii());
        }
        "message" => println!("{}", sh.reader(fd()?).lines().next().unwrap()?),
        "datagrams" => {
            let (sender, receiver) = UnixDatagram::pair()?;
            for word in &words[1..] {
                sender.send(word.as_bytes())?;
            }
            sh.give_fd_at(receiver, fd()?)?;
            sh.give_fd(sender, |fd| sh.var("sender").set(fd))?;
        }
        "socket" => {
            let (mut sender, receiver) = UnixStream::pair()?;
            sender.write_all(words[1].as_bytes())?;
            sh.give_fd_at(receiver, fd()?)?;
        }
        "record" => {
            let mut rows = csv::ReaderBuilder::new()
                .has_headers(false)
                .from_reader(sh.stdin().line_by_line());
            let Some(row) = rows.records().next() else {
                return Ok(false);
            };
            sh.var("row").set(row?.iter().collect::<Vec<_>>())?;
        }
        _ => return Err(Error::Usage),
    }
    Ok(true)
}
