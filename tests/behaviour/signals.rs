//! Ctrl-C, in a real terminal and in scripts.

mod children;

use crate::session::Session;
use crate::support::loading;

const WAYS: [&str; 8] = [
    "read", "skipping", "open", "sleep", "poll", "eval", "child", "workers",
];

/// The others wait in a system call, and the signal is to find them there.
fn spins(how: &str) -> bool {
    ["poll", "eval", "write >/dev/null"].contains(&how)
}

#[test]
fn ctrl_c_stops_a_builtin_at_the_prompt() {
    loading(&["shell"])
        .setup("mkfifo fifo full; exec 7<>full")
        .terminal(|term| {
            let session = Session::of(term);
            let writes = ["write >full", "write >/dev/null"];
            for how in WAYS.iter().chain(&writes) {
                term.send(format!("block {how}; echo not' 'abandoned\r"));
                term.expect("blocking\n");
                if !spins(how) {
                    session.wait_until_blocked();
                }
                term.send("\x03");
                term.expect("dropped\n");
                term.wait_for_prompt();
                assert_eq!(term.run("echo $?"), "130\n", "{how}");
                assert!(!term.screen().contains("not abandoned"), "{how}");
                assert!(
                    !term.screen().contains("block:"),
                    "{how}:\n{}",
                    term.screen()
                );
            }
        });
}

/// Sends the signal once `block` has said that it has started. The sender lingers after
/// SIGTERM, because bash acts on that signal when a child ends.
fn signalled(signal: &str, how: &str) -> String {
    let wait = if spins(how) { ":" } else { "until_blocked" };
    let linger = if signal == "TERM" {
        "exec sleep 1000 >&- 2>&-"
    } else {
        ":"
    };
    format!(
        "mkfifo fifo input; exec 7<>input
        {{ until_exists started; {wait}; kill -{signal} $$; {linger}; }} &
        block {how} <input"
    )
}

#[test]
fn a_script_dies_of_sigint_after_the_destructors() {
    for how in WAYS.iter().filter(|&&how| how != "eval") {
        let script = format!("{}; echo survived", signalled("INT", how));
        loading(&["shell"])
            .run(script)
            .stdout("")
            .stderr("blocking\ndropped\n")
            .status(130);
    }
}

#[test]
fn ctrl_c_ends_a_script_that_waits_for_a_builtin_in_a_subshell() {
    let commands = [
        ("(block sleep)", ""),
        (": | block sleep", ""),
        ("block sleep | cat", ""),
        ("(trap 'echo cleaned' EXIT; block sleep)", "cleaned\n"),
        ("set -e; trap 'echo cleaned' EXIT; block sleep", "cleaned\n"),
    ];
    loading(&["shell"]).terminal(|term| {
        let session = Session::of(term);
        for (command, output) in commands {
            // A subshell has no job control, like a script.
            term.send(format!("({command}; echo survived) >out\r"));
            term.expect("blocking\n");
            session.wait_until_blocked();
            term.send("\x03");
            term.wait_for_prompt();
            assert_eq!(term.run("cat out"), output, "{command}");
        }
    });
}

#[test]
fn a_trap_of_sigint_runs_after_the_builtin_has_stopped() {
    let script = format!(
        "trap 'echo trap >&2' INT; {}; echo $?",
        signalled("INT", "sleep")
    );
    loading(&["shell"])
        .run(script)
        .stderr("blocking\ndropped\ntrap\n")
        .stdout("130\n");
}

#[test]
fn the_exit_trap_runs_after_the_destructors() {
    let sender = signalled("TERM", "read");
    let script = format!("trap 'echo trap >&2' EXIT; {sender}; echo survived");
    loading(&["shell"])
        .run(script)
        .stderr("blocking\ndropped\ntrap\n")
        .stdout("")
        .status(143);
}

#[test]
fn a_special_variable_can_be_restored_on_the_way_out() {
    let sender = signalled("TERM", "with-ifs");
    let script = format!(r#"x='1 2:3'; trap 'printf "<%s>" $x' EXIT; {sender}"#);
    loading(&["shell"])
        .run(script)
        .stdout("<1><2:3>")
        .status(143);
}

#[test]
fn a_child_of_an_interactive_shell_can_be_terminated() {
    loading(&["shell"]).terminal(|term| {
        assert_eq!(
            term.run("child late 'kill $$; echo survived'"),
            "signal: 15 (SIGTERM)\n"
        );
        assert_eq!(term.run("sh where"), "true false\n");
    });
}
