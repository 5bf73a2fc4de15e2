//! Answers each request with its own text, on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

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

/// HTTP connections are kept alive, so that a client pools them. "hang" gets no answer.
fn serve(stream: TcpStream) {
    let mut lines = BufReader::new(&stream).lines().map_while(Result::ok);
    while let Some(first) = lines.next() {
        let Some(request) = first.strip_prefix("GET /") else {
            if first == "hang" {
                continue;
            }
            return drop(write!(&stream, "{first}"));
        };
        lines.find(String::is_empty);
        let text = request.split(' ').next().unwrap();
        let answer = format!(
            "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{text}",
            text.len()
        );
        if text != "hang" && (&stream).write_all(answer.as_bytes()).is_err() {
            return;
        }
    }
}
