//! The example `net`, on the loopback address.

use crate::session::Session;
use crate::streams::OPEN_FDS;
use crate::support::{loading, transcript};
use bash_builtins_test::Bash;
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
