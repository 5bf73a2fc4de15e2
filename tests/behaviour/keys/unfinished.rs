//! Keys in the middle of a command of several lines, of a search, and of `read -e`.

use crate::support::{knowing, plugin};
use bash_builtins_test::{Bash, Terminal};

const COMMANDS: [&str; 14] = [
    "echo a \\\rb c d",
    "cat <<END\rone $((1 + 1))\r  two 'x\rEND",
    "cat <<A; cat <<-'B'\ra a\rA\rb $b\rB",
    "echo 'one\rtwo  three' \"four\rfive six\"",
    "case x in\r(a) echo a ;;\rx) echo x y ;;\resac",
    "case x\rin\resac; echo empty case",
    "[[ a == a &&\rb != c ]] && echo both true",
    "for word\rin a b\rdo echo \"$word !\"\rdone",
    "echo $(echo in a\recho sub shell) `echo back\recho ticks`",
    "echo $(( 1 +\r2 + 3 )) ${unset:-a\rb c}",
    "list=( a b\rc d ); echo ${#list[@]}",
    "f() {\r{ echo in f; }\r}; f",
    "if true\rthen echo a |\rtr a b\rfi",
    "(( 1 +\r1 == 2 )) && echo sum is right",
];

/// The screen after each command, and the history.
fn screens(bash: Bash) -> Vec<Vec<String>> {
    let mut all = Vec::new();
    bash.terminal(|term| {
        let typed = |command: &str| {
            term.send(format!("\x0c{command}\r"));
            term.wait_for_prompt();
            term.screen()
        };
        let mut screens: Vec<String> = COMMANDS.into_iter().map(typed).collect();
        screens.push(term.run("history"));
        all.push(screens);
    });
    all
}

#[test]
fn a_command_of_several_lines_is_as_without_the_plugin() {
    let expected = screens(knowing(&[]));
    assert!(expected[0][0].ends_with("\na b c d\n$"), "{expected:?}");
    let at_key = [
        "",
        r#"AT_KEY='x=$(echo "a b"); case $x in a*) for y in 1; do [[ $y ]]; done;; esac'"#,
        r#"AT_KEY='eval "if ( fi" 2>/dev/null'"#,
    ];
    for code in at_key {
        for features in ["'pass <space>' 'pass <enter>'", "'accept <enter>'"] {
            assert_eq!(
                screens(plugin(features).setup(code)),
                expected,
                "{features} {code}"
            );
        }
    }
}

fn search_and_run(term: &mut Terminal) {
    term.run("echo needle $((++n))");
    term.run("true");
    term.send("\x12needle $");
    term.wait_for_prompt();
    assert_eq!(term.run(""), "needle 2\n");
}

#[test]
fn enter_ends_a_search_and_runs_the_line() {
    plugin("'accept <enter>'").terminal(search_and_run);
    plugin("'pass <enter>' 'pass <space>' 'pass C-r'").terminal(search_and_run);
}

#[test]
fn a_handler_knows_its_prompt_and_its_argument() {
    plugin("'where C-t'").terminal(|term| {
        assert_eq!(
            term.run("echo \x14 \x1b3\x14 \x1b-\x14"),
            "Primary.0 Primary.3 Primary.-1\n"
        );
        assert_eq!(term.run("echo \\\r\x1b12\x14"), "Secondary.12\n");
        term.send("read -e -p 'in: ' answer\r");
        term.expect_line("in:");
        term.run("\x14");
        assert_eq!(term.run("echo $answer; unset PS2"), "Read.0\n");
        assert_eq!(term.run("echo \\\r\x14"), "Secondary.0\n");
    });
}

#[test]
fn ctrl_c_in_a_handler_gives_up_the_whole_command() {
    plugin("'key C-t'").terminal(|term| {
        term.run("AT_KEY='echo busy; while :; do :; done'");
        term.send("touch ran; echo 'open\rquote\x14");
        term.expect("busy\n");
        term.send("\x03");
        term.expect_line("$");
        assert_eq!(term.run("ls; compgen -v READLINE; echo 'a b'"), "a b\n");
    });
}

#[test]
fn a_handler_may_exit_or_read_a_line() {
    plugin("'key C-t'").terminal(|term| {
        term.run("AT_KEY='read -e -p \"in: \" answer'");
        term.send("echo $answer \x14");
        term.expect_line("in:");
        term.send("typed\r");
        term.expect_line("$ echo $answer <a13é>");
        assert_eq!(term.run("\x15echo $answer; AT_KEY='exit 7'"), "typed\n");
        term.send("echo 'open\r\x14");
        assert_eq!(term.wait_for_exit(), 7);
    });
}
