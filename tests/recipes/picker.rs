//! The recipe with crossterm.

use crate::libraries::library;
use bash_builtins_test::{Bash, Terminal};
use std::time::Duration;

fn bash() -> Bash {
    Bash::bare()
        .env("LIBRARY", library("pick").path())
        .timeout(Duration::from_secs(60))
        .setup(r#"enable -f "$LIBRARY" pick"#)
}

/// Starts a picker whose first item is `one`, and presses keys in it.
#[track_caller]
fn pick(term: &mut Terminal, start: &str, keys: &str) {
    term.wait_for_prompt();
    term.send(start);
    term.expect("> one");
    term.send(keys);
    term.expect("$ ");
    term.wait_for_prompt();
}

#[test]
fn it_works_with_any_streams_in_any_order() {
    let mut commands = [
        "pick -v x one two",
        "pick -v x one two </dev/null >&-",
        "x=$(pick one two)",
        "echo input | pick one two | cat >file; x=$(<file)",
    ];
    for _ in 0..commands.len() {
        commands.rotate_left(1);
        bash().terminal(|term| {
            term.run("set -u; stty -g >modes");
            for command in commands {
                pick(term, &format!("x=; {command}\r"), "\x1b[B\r");
                assert_eq!(
                    term.run("echo $x; stty -g | diff modes -"),
                    "two\n",
                    "{command}"
                );
                pick(term, &format!("x=; {command}\r"), "\x03");
                assert_eq!(
                    term.run("echo ${x-}; stty -g | diff modes -"),
                    "\n",
                    "{command}"
                );
            }
            let terminals = "ls -l /proc/$$/fd | grep -c /dev/tty";
            assert_eq!(term.run(format!("enable -d pick; {terminals}")), "0\n");
        });
    }
}

#[test]
fn a_key_picks_from_the_history() {
    let setup = r"history -s 'echo older'; history -s one; PS1='top\n$ '";
    bash().setup(setup).terminal(|term| {
        pick(term, "typed\x1bh", "\x03");
        assert_eq!(term.screen(), "top\n$ typed");
        pick(term, "\x1bh", "\x1b[B\r");
        assert_eq!(term.screen(), "top\n$ echo older");
        assert_eq!(term.run("\x02-"), "olde-r\n");
    });
}

#[test]
fn the_shell_ends_when_the_terminal_closes() {
    for (trap, expected) in [
        ("", "EXIT\n"),
        ("trap 'echo HUP >$ENDED; exit' HUP", "HUP\nEXIT\n"),
        ("trap : HUP", "EXIT\n"),
        ("trap '' HUP", "EXIT\n"),
    ] {
        // A shell with a trap waits for its subshell, which meanwhile gets no signal.
        let in_subshell = trap.is_empty().then_some("x=$(pick one)\r");
        for start in ["\x1bh", "pick one\r"].into_iter().chain(in_subshell) {
            let setup = format!("history -s one; trap 'echo EXIT >>$ENDED' EXIT; {trap}");
            let folder = tempfile::tempdir().unwrap();
            let ended = folder.path().join("ended");
            bash().env("ENDED", &ended).setup(setup).terminal(|term| {
                term.send(start);
                term.expect("> one");
                // Once it has read a key, crossterm no longer notices the hangup.
                term.send("x");
                term.expect("> one");
                term.hang_up();
                term.wait_for_exit();
                let traps = std::fs::read_to_string(&ended).unwrap_or_default();
                assert_eq!(traps, expected, "{trap}: {start:?}");
                std::fs::remove_file(&ended).unwrap();
            });
        }
    }
}
