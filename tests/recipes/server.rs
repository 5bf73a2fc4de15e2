//! Answers each request with its own text, on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, thread};

/// Gives the address. The server lasts as long as the test.
pub fn start() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            thread::spawn(|| serve(stream));
        }
    });
    address
}

/// HTTP connections are kept alive, so that a client pools them. "hang-PID" gets no answer.
fn serve(stream: TcpStream) {
    let mut lines = BufReader::new(&stream).lines().map_while(Result::ok);
    while let Some(first) = lines.next() {
        let request = first.strip_prefix("GET /");
        let text = request.map_or(&*first, |request| request.split(' ').next().unwrap());
        if let Some(shell) = text.strip_prefix("hang-") {
            return hang(shell.parse().unwrap());
        }
        if request.is_none() {
            return drop(write!(&stream, "{text}"));
        }
        lines.find(String::is_empty);
        let answer = format!(
            "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{text}",
            text.len()
        );
        if (&stream).write_all(answer.as_bytes()).is_err() {
            return;
        }
    }
}

/// Makes the file `hanging` in the shell's folder, and returns once it or the shell is gone.
fn hang(shell: u32) {
    let sign = PathBuf::from(format!("/proc/{shell}/cwd/hanging"));
    fs::write(&sign, "").unwrap();
    while sign.exists() {
        thread::sleep(Duration::from_millis(10));
    }
}
