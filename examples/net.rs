//! The script's descriptors: what a server needs, since bash can connect but not listen.
//!
//! This one prints its port, and answers each line in capitals until one says `quit`:
//!
//! ```sh
//! trap '' PIPE
//! net::listen -p port server 127.0.0.1:0 || exit
//! echo "$port"
//! listeners=("$server") clients=() lines=()
//! while net::wait ready "${listeners[@]}" "${clients[@]}"; do
//!     for fd in "${ready[@]}"; do
//!         if ((fd == server)); then
//!             while :; do
//!                 net::accept -t 0 client "$server" && clients[client]=$client && continue
//!                 # At `ulimit -n`, new clients must wait until one has left.
//!                 (($? == 142)) || listeners=()
//!                 break
//!             done
//!             continue
//!         fi
//!         # `read -t` cannot wait for a descriptor above 1023. So this takes only bytes that
//!         # have arrived, and only so many that the other clients get their turn.
//!         for _ in {1..100}; do
//!             net::wait -t 0 more "$fd" || break
//!             if ! IFS= LC_ALL=C read -r -d '' -n 1 -u "$fd" byte; then
//!                 unset 'clients[fd]' 'lines[fd]'
//!                 exec {fd}>&-
//!                 listeners=("$server")
//!                 break
//!             fi
//!             lines[fd]+=$byte
//!             [[ $byte == $'\n' ]] || continue
//!             [[ ${lines[fd]} == $'quit\n' ]] && break 3
//!             printf %s "${lines[fd]^^}" >&"$fd"
//!             lines[fd]=
//!             break
//!         done
//!     done
//! done
//! for fd in "$server" "${clients[@]}"; do exec {fd}>&-; done
//! ```

use bash_builtins::convert::Parsed;
use bash_builtins::io::Ready;
use bash_builtins::var::{Attribute, Var};
use bash_builtins::{Error, Result, Shell, Status, builtin};
use std::io::{self, ErrorKind};
use std::net::{TcpListener, TcpStream};
use std::os::fd::{AsFd, AsRawFd, OwnedFd, RawFd};
use std::str::FromStr;
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// As for `read -t`.
const TIMED_OUT: Status = Status::new(142);

struct Seconds(Duration);

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Seconds, &'static str> {
        let number: Option<f64> = text.parse().ok();
        let duration = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
        duration.map(Seconds).ok_or("not a time limit")
    }
}

/// Refuses a variable before a connection is taken, or another variable is set.
fn assignable<'a>(sh: &'a Shell, name: &'a str) -> Result<Var<'a>> {
    let var: Var<'a> = sh.var(name);
    match var.has_attribute(Attribute::Readonly)? {
        true => Err(Error::new(format!("{name}: readonly variable"))),
        false => Ok(var),
    }
}

fn about(subject: impl std::fmt::Display, error: io::Error) -> Error {
    Error::new(format!("{subject}: {error}"))
}

/// Listen for TCP connections at ADDRESS, such as 127.0.0.1:0.
///
/// The descriptor goes into FD_VAR, and `exec {FD_VAR}>&-` closes it. With port 0,
/// the system picks one.
#[builtin(
    name = "net::listen",
    usage = "net::listen [-p PORT_VAR] FD_VAR ADDRESS"
)]
fn listen(
    sh: &Shell,
    /// Store the port in PORT_VAR.
    #[opt = 'p']
    port_var: Option<&str>,
    fd_var: &str,
    address: &str,
) -> Result<()> {
    let fd_var: Var<'_> = assignable(sh, fd_var)?;
    let port_var: Option<Var<'_>> = port_var.map(|name| assignable(sh, name)).transpose()?;
    let listener: TcpListener =
        TcpListener::bind(address).map_err(|error| about(address, error))?;
    // Another process may take a connection between the wait and `accept`.
    listener.set_nonblocking(true)?;
    let port: u16 = listener.local_addr()?.port();
    sh.give_fd(listener, |fd| {
        port_var.map_or(Ok(()), |var| var.set(port))?;
        fd_var.set(fd)
    })?;
    Ok(())
}

/// Wait for a connection to LISTENER, and store its descriptor in FD_VAR.
///
/// Exit Status:
/// 142 if the time limit passes, and 1 if LISTENER is not open or is no listener. It is
/// also 1 at `ulimit -n`: the connection then stays in the queue, and LISTENER ready.
#[builtin(
    name = "net::accept",
    usage = "net::accept [-t SECONDS] FD_VAR LISTENER"
)]
fn accept(
    sh: &Shell,
    /// Give up after SECONDS, which may have a fraction.
    #[opt = 't']
    seconds: Option<Parsed<Seconds>>,
    fd_var: &str,
    listener: RawFd,
) -> Result<Status> {
    let start: Instant = Instant::now();
    let fd_var: Var<'_> = assignable(sh, fd_var)?;
    let socket: TcpListener = as_listener(sh, listener)?;
    loop {
        let rest: Option<Duration> = seconds
            .as_ref()
            .map(|Parsed(Seconds(limit))| limit.saturating_sub(start.elapsed()));
        if sh
            .wait_ready([Ready::ToRead(socket.as_raw_fd())], rest)?
            .is_empty()
        {
            return Ok(TIMED_OUT);
        }
        match socket.accept() {
            Ok((connection, _)) => {
                // On some systems it takes after the listener.
                connection.set_nonblocking(false)?;
                sh.give_fd(connection, |fd| fd_var.set(fd))?;
                return Ok(Status::SUCCESS);
            }
            Err(error) if is_gone(&error) => {}
            Err(error) => return Err(about(listener, error)),
        }
    }
}

/// Anything else would be waited for in vain.
fn as_listener(sh: &Shell, fd: RawFd) -> Result<TcpListener> {
    let socket = TcpStream::from(sh.borrow_fd(fd)?.as_fd().try_clone_to_owned()?);
    match socket.peer_addr() {
        Err(error) if error.kind() == ErrorKind::NotConnected => Ok(OwnedFd::from(socket).into()),
        _ => Err(Error::new(format!("{fd}: not a listener"))),
    }
}

fn is_gone(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::WouldBlock | ErrorKind::ConnectionAborted
    )
}

/// Wait until an FD is ready to read, and store all that are in ARRAY.
///
/// A listener is ready when it has a connection, and the end of the input counts.
/// Use this in place of `read -t`, which can abort bash on a descriptor above 1023.
///
/// Exit Status:
/// 142 if the time limit passes, which empties ARRAY, and 1 if an FD is not open.
#[builtin(name = "net::wait", usage = "net::wait [-t SECONDS] ARRAY FD...")]
fn wait(
    sh: &Shell,
    /// Give up after SECONDS, which may have a fraction.
    #[opt = 't']
    seconds: Option<Parsed<Seconds>>,
    array: &str,
    fd: RawFd,
    more_fds: Vec<RawFd>,
) -> Result<Status> {
    let array: Var<'_> = assignable(sh, array)?;
    let wanted = [fd].into_iter().chain(more_fds).map(Ready::ToRead);
    let ready: Vec<Ready> = sh.wait_ready(wanted, seconds.map(|Parsed(Seconds(limit))| limit))?;
    array.set_list(ready.iter().map(|ready| ready.fd()))?;
    Ok(if ready.is_empty() {
        TIMED_OUT
    } else {
        Status::SUCCESS
    })
}
