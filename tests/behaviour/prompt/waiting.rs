//! Timers, descriptors and wakers.

use super::after;
use crate::session::Session;
use crate::support::{knowing, needs_threads, plugin};
use bash_builtins_test::{Bash, Terminal};
use std::fs::{self, File};
use std::io::Write;
use std::process::Command;
use std::time::Duration;

/// Plugin A takes orders from a named pipe, and the prompt has two rows.
fn ordered() -> Bash {
    plugin("redraws 'show NEWS'")
        .setup(r"mkfifo pipe; exec 5<>pipe; plugin_a 'watch 5'; PS1='top $? \#\n${SHOWN}> '")
}

/// The end of the pipe, outside the shell. The screen is cleared.
fn pipe_of(term: &mut Terminal) -> File {
    let home = term.run("pwd");
    after(term, "\x0c");
    File::options()
        .write(true)
        .open(format!("{}/pipe", home.trim()))
        .unwrap()
}

#[test]
fn output_stands_above_the_prompt_and_the_line_is_kept() {
    ordered().terminal(|term| {
        let mut pipe = pipe_of(term);
        let long = "x".repeat(90);
        after(term, &format!("echo $? {long}\x01\x06"));
        for (order, shown) in [("print one", "a one\n"), ("run echo two; false", "two\n")] {
            writeln!(pipe, "{order}").unwrap();
            term.expect(shown);
        }
        term.wait_for_prompt();
        let (head, tail) = long.split_at(70);
        assert_eq!(
            term.screen(),
            format!("a one\ntwo\ntop 0 2\n> echo $? {head}\n{tail}")
        );
        assert_eq!(term.cursor(), (3, 3));
        assert_eq!(term.run(""), format!("0 {long}\n"));
    });
}

#[test]
fn output_without_a_final_newline_is_kept() {
    for ps1 in [r"${SHOWN}> ", r"${SHOWN}top\n${SHOWN}> "] {
        ordered().setup(format!("PS1='{ps1}'")).terminal(|term| {
            let mut pipe = pipe_of(term);
            for length in [0, 1, 2, 78, 79, 80] {
                let text = "x".repeat(length);
                term.run(format!(r"NEWS=; printf '\e[H\e[2Jabove\n{text}'"));
                writeln!(pipe, "show news\nrun printf own\nshow more").unwrap();
                term.expect_line("more>");
                let prompt = ps1.replace("${SHOWN}", "more").replace(r"\n", "\n");
                let expected = format!("above\n{text}\nown\n{prompt}").replace("\n\n", "\n");
                assert_eq!(term.screen(), expected.trim_end());
            }
        });
    }
}

#[test]
fn a_refresh_changes_the_prompt_in_place_without_prompt_command() {
    ordered().terminal(|term| {
        let mut pipe = pipe_of(term);
        term.run("REDRAWS_a=; (exit 3)");
        after(term, "\x0cab\x02");
        writeln!(pipe, "show news").unwrap();
        term.expect_line("news> ab");
        assert_eq!(
            (&*term.screen(), term.cursor()),
            ("top 3 3\nnews> ab", (1, 7))
        );
        writeln!(pipe, "run NEWS=more\nredraw").unwrap();
        term.expect_line("more> ab");
        assert_eq!(term.screen(), "top 3 3\nmore> ab");
        assert_eq!(term.run("\x05\x15echo $REDRAWS_a $?"), "nr 3\n");
    });
}

#[test]
fn a_refresh_runs_the_prompt_command_that_builds_ps1() {
    ordered()
        .setup(r#"PROMPT_COMMAND+=$'\nPS1="[$SHOWN] "'"#)
        .terminal(|term| {
            writeln!(pipe_of(term), "show news").unwrap();
            term.expect_line("[news]");
            assert_eq!(term.screen(), "[news]");
        });
}

#[test]
fn the_place_in_the_history_and_an_open_quote_are_kept() {
    ordered().setup(r"PS1='\! ${SHOWN}> '").terminal(|term| {
        let mut pipe = pipe_of(term);
        term.run(": one");
        term.run(": two");
        after(term, "\x10");
        writeln!(pipe, "show news").unwrap();
        term.expect_line("4 news> : two");
        term.send("\x10");
        term.expect_line("4 news> : one");
        after(term, "\x0e\x0eecho 'a\rb");
        writeln!(pipe, "run case 1 in 1) echo \"it's late\";; esac\nredraw").unwrap();
        term.expect("it's late\n");
        assert_eq!(term.run("'"), "a\nb\n");
    });
}

#[test]
fn handlers_wait_for_the_end_of_a_search_and_of_read() {
    ordered().terminal(|term| {
        let mut pipe = pipe_of(term);
        after(term, "\x12pw");
        writeln!(pipe, "print searched").unwrap();
        assert!(!after(term, "d").contains("searched"));
        term.send("\x07");
        term.expect("a searched\n");
        // Ctrl-C leaves readline's flag for a search set.
        after(term, "\x12pw");
        term.send("\x03");
        term.expect_line(">");
        term.send("read -e -p in: line; read -e -t 0.1; echo status $?\r");
        term.expect_line("in:");
        writeln!(pipe, "print was-read").unwrap();
        term.send("text\r");
        term.expect("status 142\n");
        term.expect("a was-read\n");
    });
}

#[test]
fn a_watch_ends_at_the_end_of_input_at_an_error_and_at_a_panic() {
    for (input, message) in [
        ("echo print last", "a last\na end\n"),
        ("echo fail; echo print more", "descriptor 5: as ordered\n"),
        (
            "echo panic; echo print more",
            "descriptor 5: switched off after a panic\n",
        ),
    ] {
        plugin("").terminal(|term| {
            term.send(format!("exec 5< <({input}); plugin_a 'watch 5'\r"));
            message
                .lines()
                .for_each(|line| term.expect(format!("{line}\n")));
            term.wait_for_prompt();
            assert!(
                term.screen().ends_with(&format!("{message}$")),
                "{}",
                term.screen()
            );
            assert_eq!(term.run("declare -p __bash_builtins_at_prompt 2>&-"), "");
        });
    }
    let runs = plugin("").run("plugin_a 'watch 7' 2>&1");
    runs.stdout_contains("descriptor 7: Bad file descriptor");
}

#[test]
fn timers_run_once_or_again_and_again() {
    plugin("")
        .setup(r"PS1='$((TICKS_a >= 3))> '")
        .terminal(|term| {
            term.send("plugin_a 'in 0'; plugin_a 'in 9999999999999999999'; plugin_a 'every 10'\r");
            term.expect_line("1>");
            assert!(
                term.screen().ends_with("10'\na timer\n1>"),
                "{}",
                term.screen()
            );
        });
}

#[test]
fn a_thread_wakes_the_shell() {
    let mut has_threads = needs_threads("a waker on a thread").into_iter();
    plugin("")
        .setup("mkfifo pipe; exec 5<>pipe")
        .terminal(|term| {
            if has_threads.next().unwrap() {
                term.run("plugin_a 'waker pipe'");
                let mut pipe = pipe_of(term);
                after(term, "typed");
                writeln!(pipe, "one").unwrap();
                term.expect("a woken one\n");
                term.wait_for_prompt();
                assert_eq!(term.screen(), "a woken one\n$ typed");
                term.run("\x15enable -d plugin_a");
                writeln!(pipe, "two").unwrap();
                assert_eq!(term.run("echo alive"), "alive\n");
            }
        });
}

#[test]
fn with_nothing_due_the_shell_does_not_wake() {
    ordered()
        .setup("plugin_a decorate; plugin_a 'in 3600000'; HINT_a=hint")
        .terminal(|term| {
            let status = format!("/proc/{}/status", term.run("echo $$").trim());
            let switches = || {
                let text = fs::read_to_string(&status).unwrap();
                text.lines()
                    .find(|line| line.starts_with("voluntary_ctxt"))
                    .unwrap()
                    .to_owned()
            };
            let before = switches();
            std::thread::sleep(Duration::from_millis(600));
            assert_eq!(switches(), before);
        });
}

#[test]
fn signals_act_as_without_the_plugin() {
    let scene = |bash: Bash| {
        let mut screens = Vec::new();
        bash.terminal(|term| {
            for setup in [":", "trap 'echo trapped' INT", "trap '' INT"] {
                term.run(setup);
                after(term, "\x0cecho typed");
                after(term, "\x03");
                term.run("; echo next");
                screens.push(term.run("history 2 | cut -c8-"));
            }
            term.send("trap 'echo $? >ended' EXIT; TMOUT=1\r");
            term.expect("auto-logout");
            screens.push(term.wait_for_exit().to_string());
        });
        screens
    };
    assert_eq!(scene(plugin("'in 3600000' decorate")), scene(knowing(&[])));
    plugin("'every 5' decorate").terminal(|term| {
        after(term, "typed");
        term.hang_up();
        assert!(matches!(term.wait_for_exit(), 0 | 129));
    });
}

#[test]
fn libraries_share_the_wait_and_leave_in_any_order() {
    let setup = r#"mkfifo pipe other; exec 5<>pipe 6<>other; HINT_a=A HINT_b=B RIGHT_a=ra; FEATURES=(decorate)
        enable -f "$PLUGIN_A" plugin_a; plugin_a 'watch 5'; enable -f "$PLUGIN_B" plugin_b; plugin_b 'watch 6'"#;
    for (first, second, fd, hint) in [("a", "b", 6, "B"), ("b", "a", 5, "A")] {
        for from_handler in [false, true] {
            knowing(&["plugin_a", "plugin_b"])
                .setup(setup)
                .terminal(|term| {
                    assert_eq!(term.screen(), format!("$ B{:>76}", "ra"));
                    match from_handler {
                        true => term.send(format!(
                            "echo run 'enable -d plugin_{first}; echo GO''NE' >&{fd}\r"
                        )),
                        false => term.send(format!("enable -d plugin_{first}; echo GO''NE\r")),
                    }
                    term.expect("GONE\n");
                    term.send(format!("echo print still >&{fd}\r"));
                    term.expect(format!("{second} still\n"));
                    assert!(after(term, "\x0c").starts_with(&format!("$ {hint}")));
                    term.run(format!("enable -d plugin_{second}"));
                    assert_eq!(after(term, "\x0c"), "$");
                    let library = format!("$PLUGIN_{}", second.to_uppercase());
                    assert_eq!(
                        term.run(format!("compgen -v __bash; mapped {library}")),
                        "unmapped\n"
                    );
                });
        }
    }
}

#[test]
fn in_a_script_nothing_runs() {
    let features = "'in 0' 'every 1' 'watch 0' decorate guard 'pass C-t'";
    let runs =
        plugin(features).run("set -eu; sleep 0.05; echo no-a ${TICKS_a-}; enable -d plugin_a");
    runs.stdout("no-a\n").stderr("");
}

#[test]
fn a_handler_may_assign_ps0() {
    ordered().env("MALLOC_PERTURB_", "165").terminal(|term| {
        let mut pipe = pipe_of(term);
        term.run("PS0=old");
        writeln!(
            pipe,
            "run PS0='a text that is too long for the old block '; echo set"
        )
        .unwrap();
        term.expect("set\n");
        term.wait_for_prompt();
        assert_eq!(
            term.run("echo hi"),
            "a text that is too long for the old block hi\n"
        );
    });
}

#[test]
fn the_place_in_a_full_history_is_kept_when_a_handler_adds_to_it() {
    ordered().terminal(|term| {
        let mut pipe = pipe_of(term);
        term.run("HISTSIZE=8; for x in {a..z}; do history -s \": $x\"; done");
        after(term, "\x10\x10\x10");
        writeln!(pipe, "run history -s ': new'; echo added").unwrap();
        term.expect("added\n");
        term.expect_line("> : x");
        assert!(after(term, "\x10").ends_with("> : w"), "{}", term.screen());
    });
}

#[test]
fn a_handler_that_reads_a_line_leaves_the_typed_one() {
    ordered().terminal(|term| {
        let mut pipe = pipe_of(term);
        after(term, "echo typed $");
        writeln!(pipe, "run read -e -p which: answer").unwrap();
        term.expect_line("which:");
        term.send("this\r");
        term.expect_line("> echo typed $");
        assert_eq!(term.run("answer"), "typed this\n");
    });
}

#[test]
fn tmout_waits_for_a_handler_to_return() {
    ordered().terminal(|term| {
        // Only a sleep can show that the time passes during the handler.
        term.send("echo nap 1500 >&5; TMOUT=1\r");
        term.expect("a has slept\n");
        term.expect("auto-logout");
        assert_eq!(term.wait_for_exit(), 0);
    });
}

#[test]
fn a_trap_may_read_a_line_and_unload_the_library_during_read() {
    ordered().terminal(|term| {
        let session = Session::of(term);
        let shell = term.run("trap 'read -e -p sure:; enable -d plugin_a' USR1; echo $$");
        term.send("read -e -p in: line\r");
        term.expect_line("in:");
        session.wait_until_blocked();
        let kill = format!("kill -USR1 {shell}");
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        session.wait_until_blocked();
        term.send("\r\r\recho ali''ve\r");
        term.expect("alive\n");
    });
}
