//! `Shell::lend_terminal`.

use super::after;
use crate::session::Session;
use crate::support::plugin;
use bash_builtins_test::CellStyle;

#[test]
fn a_key_asks_a_question() {
    plugin("'lend C-t'")
        .setup(r"PS1='top\n> '")
        .terminal(|term| {
            term.send("echo \x14");
            term.expect_line("which?");
            term.send("thix\x7fs\r");
            term.expect_line("> echo this");
            assert_eq!(term.screen(), "which? this\ntop\n> echo this");
            assert_eq!(term.run("\x02-"), "thi-s\n");
        });
}

#[test]
fn after_a_resize_the_prompt_is_drawn_once() {
    plugin("'lend C-t'")
        .setup(r"PS1='top\n> '")
        .terminal(|term| {
            term.send("x\x14");
            term.expect_line("which?");
            term.resize(24, 20);
            term.send(format!("{}\r", "y".repeat(5)));
            term.expect_line("> xyyyyy");
            assert_eq!(term.screen(), "which? yyyyy\ntop\n> xyyyyy");
            assert_eq!(
                after(term, &format!("{}\x01-", "z".repeat(15))),
                "which? yyyyy\ntop\n> -xyyyyyzzzzzzzzzzz\nzzzz"
            );
        });
}

#[test]
fn modes_and_screen_come_back() {
    for start in ["\x14", "plugin_a ask\r", "x=$(plugin_a ask)\r"] {
        for end in ["done\n", "panic\n", "\x03"] {
            plugin("'lend C-t'").terminal(|term| {
                // Those do not wait for `$(...)` after Ctrl-C, whatever runs in it.
                if term.version() < (5, 1) && start.contains("$(") && end == "\x03" {
                    return;
                }
                let session = Session::of(term);
                term.run("stty -g >modes; echo mark''er");
                term.send(start);
                term.expect_line("which?");
                term.send("mess\r");
                term.expect("picker");
                session.wait_until_blocked();
                term.send(end);
                term.expect("$ ");
                term.wait_for_prompt();
                let screen = term.screen();
                assert!(
                    screen.contains("\nmarker\n") && !screen.contains("\npicker"),
                    "{start:?} {end:?}\n{screen}"
                );
                assert_eq!(
                    screen.contains("in the picker"),
                    end == "panic\n",
                    "{screen}"
                );
                assert_eq!(term.style(term.cursor().0, 0), CellStyle::default());
                assert_eq!(term.run("\x15stty -g | diff modes -"), "");
            });
        }
    }
}

#[test]
fn the_redirected_streams_are_kept_for_the_script() {
    let show = r#"trap 'read -r line; echo "trap $line"' EXIT"#;
    for (code, expected) in [
        ("plugin_a ask; cat", "[typed]\none\n"),
        (
            &format!("{show}; AT_ANSWER='exit 3'; plugin_a ask"),
            "trap one\n",
        ),
        (
            &format!("{show}; set -e; AT_ANSWER=false; plugin_a ask"),
            "trap one\n",
        ),
    ] {
        plugin("").file("input", "one\n").terminal(|term| {
            term.send(format!("cat input | ({code}) >output\r"));
            term.expect_line("which?");
            term.send("typed\r");
            term.expect("typed\n");
            assert_eq!(term.run("cat output"), expected, "{code}");
        });
    }
}

#[test]
fn without_a_terminal_it_fails() {
    plugin("")
        .run("plugin_a ask 2>&1")
        .stdout_contains("plugin_a: /dev/tty: ");
}
