//! The example `net`, on the loopback address.

use crate::session::Session;
use crate::streams::OPEN_FDS;
use crate::support::{loading, transcript};
use bash_builtins_test::{Bash, Runs};
use std::time::Duration;

fn bash() -> Bash {
    loading(&["net"]).setup(OPEN_FDS)
}

fn documented_server() -> String {
    let source = include_str!("../../examples/net.rs");
    let comment = source.lines().filter_map(|line| line.strip_prefix("//! "));
    let block = comment.skip_while(|&line| line != "```sh").skip(1);
    Vec::from_iter(block.take_while(|&line| line != "```")).join("\n")
}

#[test]
fn command_lines() {
    transcript(bash(), "net");
}

#[test]
fn the_documented_server_serves_a_thousand_connections() {
    // One client stays silent all along, and must hold up no other.
    let clients = r#"clients() {
        read -r port; answered=0
        exec {idle}<>/dev/tcp/127.0.0.1/$port
        for ((i = 0; i < 1000; i++)); do
            exec {fd}<>/dev/tcp/127.0.0.1/$port
            echo "line $i" >&$fd
            read -r -u $fd answer && [[ $answer == "LINE $i" ]] && ((++answered))
            exec {fd}>&-
        done
        echo "$answered answered"; echo quit >&$idle
    }"#;
    let script = format!(
        "mkfifo port; clients <port &
        open_fds; before=$fds
        {{\n{}\n}} >port
        wait; open_fds; [[ $fds == \"$before\" ]] && echo none left over",
        documented_server()
    );
    bash()
        .timeout(Duration::from_secs(60))
        .setup(clients)
        .run(script)
        .stderr("")
        .stdout("1000 answered\nnone left over\n");
}

/// Runs the documented server under `ulimit -n limit`, beside `clients`.
fn serve(limit: u32, clients: &str) -> Runs {
    let script = format!(
        "mkfifo port
        {{ ulimit -Sn 4096; read -r port; {clients}\n}} <port &
        ulimit -Sn {limit}; set -u
        {{\n{}\n}} >port 2>errors
        wait",
        documented_server()
    );
    bash().timeout(Duration::from_secs(120)).run(script)
}

#[test]
fn the_documented_server_serves_more_clients_at_once_than_select_could() {
    let clients = r#"
        for ((i = 0; i < 1100; i++)); do exec {fd}<>/dev/tcp/127.0.0.1/$port; all[i]=$fd; done
        # Half a line, with a NUL and half a character, must hold up no other.
        printf 'a\0 \303' >&$fd; answered=0
        for i in {1098..0}; do echo "line $i" >&${all[i]}; done
        for i in {1098..0}; do
            read -r -u ${all[i]} answer && [[ $answer == "LINE $i" ]] && ((++answered))
        done
        printf '\251\n' >&$fd; read -r -u $fd answer
        echo "$answered answered, ${answer%%' '*}"; cat errors; echo quit >&$fd"#;
    serve(4096, clients).stderr("").stdout("1099 answered, A\n");
}

#[test]
fn at_its_limit_the_documented_server_rests_and_loses_no_client() {
    let clients = r#"
        for ((i = 0; i < 60; i++)); do
            exec {fd}<>/dev/tcp/127.0.0.1/$port; all[i]=$fd; echo "line $i" >&$fd
        done
        until [[ -s errors ]]; do sleep .01; done
        # Each answer takes a turn of the server's loop, in which it must not try again.
        read -r -u ${all[0]}
        for i in {1..20}; do echo again >&${all[0]}; read -r -u ${all[0]}; done
        grep -c 'Too many open files\|No file descriptors' errors; answered=0
        for i in {1..59}; do
            fd=${all[i]}
            read -r -u $fd answer && [[ $answer == "LINE $i" ]] && ((++answered))
            exec {fd}>&-
        done
        echo "$answered answered"; echo quit >&${all[0]}"#;
    serve(40, clients).stderr("").stdout("1\n59 answered\n");
}

#[test]
fn ctrl_c_ends_a_wait_at_the_prompt() {
    bash()
        .setup("net::listen server 127.0.0.1:0")
        .terminal(|term| {
            let session = Session::of(term);
            let before = term.run("open_fds; echo $fds");
            for wait in ["net::accept client", "net::wait ready"] {
                term.send(format!("echo wait''ing; {wait} $server\r"));
                term.expect("waiting\n");
                session.wait_until_blocked();
                term.send("\x03");
                term.wait_for_prompt();
                assert_eq!(term.run("echo $?"), "130\n");
            }
            assert_eq!(term.run("open_fds; echo $fds"), before);
        });
}
