use bash_builtins_test::Bash;

use crate::support::{assert_mentions, assert_times_out, failure};

#[test]
fn run_returns_only_the_output() {
    Bash::bare().terminal(|term| {
        assert_eq!((term.screen().as_str(), term.cursor()), ("$", (0, 2)));
        assert_eq!(term.run(""), "");
        assert_eq!(term.run("printf '$ '; sleep 0.1; echo b"), "$ b\n");
        assert_eq!(term.run(r"printf '\e[31mred\e[m\e]0;title\a'"), "red");
        assert_eq!(term.run("nothing"), "bash: nothing: command not found\n");
        assert_eq!(term.run("stty size"), "24 80\n");
        let long = "x".repeat(6000);
        assert_eq!(term.run(format!("echo {long}")), long + "\n");
        assert_eq!(term.run("if true; then"), "");
        assert_eq!(term.run("echo a; fi"), "a\n");
    });
}

#[test]
fn run_survives_any_prompt() {
    Bash::bare()
        .setup(r"PS1='top\n\[\e[1m\]$((++n))>\[\e[m\] '")
        .terminal(|term| {
            assert_eq!(term.run("echo a"), "a\n");
            assert_eq!(term.screen(), "top\n1> echo a\na\ntop\n2>");
            assert_eq!(
                term.run("PS1= PS0='before '; PROMPT_COMMAND='echo after'"),
                "after\n"
            );
            assert_eq!(term.run("echo b"), "before b\nafter\n");
        });
}

#[test]
fn the_shell_sees_only_the_keys() {
    Bash::bare().terminal(|term| {
        term.run("false word");
        let state = r#"echo "$? $_ [${PROMPT_COMMAND-}${PS0-}${HISTFILE-}]"; trap -p DEBUG EXIT"#;
        assert_eq!(term.run(state), "1 word []\n");
        let history = format!("    1  false word\n    2  {state}\n    3  history\n");
        assert_eq!(term.run("history"), history);
    });
}

#[test]
fn many_lines_stay_in_step() {
    Bash::bare().terminal(|term| {
        for number in 0..100 {
            term.send("echo unawaited\r");
            assert_eq!(term.run(format!("echo {number}")), format!("{number}\n"));
        }
    });
}

#[test]
fn ctrl_c_interrupts_a_command_and_a_line() {
    Bash::bare().file("note", "started\n").terminal(|term| {
        // One program both speaks and waits: `sh` can lose a signal just before an `exec`.
        term.send("cat note -\r");
        term.expect("started");
        term.send("\x03");
        assert_eq!(term.run("echo $?"), "130\n");
        term.send("half a line");
        term.expect_line("$ half a line");
        term.send("\x03");
        assert_eq!(term.run("echo a"), "a\n");
    });
}

#[test]
fn bound_keys_edit_the_line() {
    let bind = r#"bind -x '"\C-t": READLINE_LINE=new READLINE_POINT=1'"#;
    Bash::bare().setup(bind).terminal(|term| {
        term.send("old\x14");
        term.expect_line("$ new");
        assert_eq!(term.cursor().1, 3);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_slow_completion_is_no_prompt() {
    let setup = "slow() { sleep 0.1; COMPREPLY=($(sleep 0.1; echo word)); }; complete -F slow a";
    Bash::bare().setup(setup).terminal(|term| {
        term.send("a \t");
        term.wait_for_prompt();
        assert_eq!(term.screen(), "$ a word");
    });
}

#[test]
fn a_nested_shell_has_prompts_too() {
    let rc = "PS1='inner> '; bind 'set enable-bracketed-paste on'";
    Bash::bare().file("rc", rc).terminal(|term| {
        term.run("bash --rcfile rc");
        term.expect_line("inner>");
        assert_eq!(term.run("echo $SHLVL"), "2\n");
    });
}

#[test]
fn a_time_out_shows_the_screen() {
    assert_times_out(
        |bash| {
            bash.terminal(|term| {
                term.send("echo $((6 * 7))\r");
                term.expect("42");
                term.expect("42");
            });
        },
        &[
            "timed out",
            "waited for \"42\"",
            "$ echo $((6 * 7))\n    42",
        ],
    );
}

#[test]
fn a_crash_is_reported_as_one() {
    let message = failure(|| {
        Bash::bare().terminal(|term| {
            term.send("ulimit -c 0; kill -SEGV $$\r");
            term.wait_for_exit();
        });
    });
    assert_mentions(&message, &["crashed with SIGSEGV"]);
}

#[test]
fn an_exit_ends_every_other_wait() {
    let message = failure(|| Bash::bare().terminal(|term| drop(term.run("exit 5"))));
    assert_mentions(&message, &["exited with status 5"]);
    Bash::bare().setup("trap 'echo bye' EXIT").terminal(|term| {
        term.send("\x04");
        assert_eq!(term.wait_for_exit(), 0);
        term.expect("bye");
    });
}
