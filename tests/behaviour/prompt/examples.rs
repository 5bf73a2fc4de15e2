//! The examples `suggest` and `gitprompt`.

use super::{after, colors};
use crate::support::loading;
use bash_builtins_test::Bash;

#[test]
fn suggest_offers_the_newest_line_and_the_right_arrow_takes_it() {
    let history = "history -s 'echo old'; history -s 'echo new 日本'; history -s ec";
    for mode in ["emacs", "vi"] {
        loading(&["suggest"])
            .setup(format!("set -o {mode}; {history}"))
            .terminal(|term| {
                assert_eq!(after(term, "ec"), "$ echo new 日本");
                assert_eq!(
                    (&*colors(term, 0), term.cursor()),
                    ("..1188888888.8", (0, 4))
                );
                assert_eq!(after(term, "ho o"), "$ echo old");
                assert_eq!(after(term, "\x1b[D\x1b[C"), "$ echo old");
                assert_eq!(term.cursor(), (0, 8));
                assert_eq!(term.run("\x1b[C"), "old\n");
                assert_eq!(term.run("echo n\x1bOC"), "new 日本\n");
                assert_eq!(term.run("echo n"), "n\n");
                assert_eq!(
                    term.run("suggest 'echo o'; suggest nothing || echo none"),
                    "echo old\nnone\n"
                );
            });
    }
}

#[test]
fn suggest_colours_commands_and_quotes() {
    loading(&["suggest"])
        .setup("alias al=:; fn() { :; }")
        .terminal(|term| {
            for (line, expected) in [
                (r#"ls "a\" b" 'c' d"#, "..22.3333333.333"),
                (
                    "nope | al && fn; x=1 cd 'op",
                    "..1111...22....22......22.333",
                ),
                (
                    "if ls 2>&1 >no; then nope; fi",
                    "..22.22...........2222.1111..22",
                ),
                ("$cmd ls # nope", ""),
                ("2>no time -p ls $((a|b))", ".......2222....22"),
                ("[[ a && 'b' ]] || ls", "..22......333.......22"),
                ("case a in a) ;; b) ;; esac", "..2222"),
            ] {
                after(term, &format!("\x15{line}"));
                assert_eq!(colors(term, 0), expected, "{line}");
            }
        });
}

/// Each `git` waits for a line on descriptor 5.
fn with_slow_git() -> Bash {
    loading(&["gitprompt"]).setup(
        r#"for name in one two; do git init -q $name; git -C $name checkout -q -b "$name\$(id)"; done
        mkdir bin; mkfifo go; exec 5<>go; touch two/new
        printf '#!/bin/sh\nread line <&5\nexec %s "$@"\n' "$(type -P git)" >bin/git; chmod +x bin/git
        PATH=$HOME/bin:$PATH PS1='\W\n[${GIT_PROMPT}] '"#,
    )
}

#[test]
fn gitprompt_appears_when_git_is_done() {
    with_slow_git().terminal(|term| {
        let go = format!("{}/go", term.run("pwd").trim());
        let threads = term.run("ls /proc/$$/task");
        let answer = || std::fs::write(&go, "\n").unwrap();
        term.run("cd one");
        assert_eq!(after(term, "\x0ctyped\x02"), "one\n[] typed");
        answer();
        term.expect_line("[one$(id)] typed");
        assert_eq!(
            (&*term.screen(), term.cursor()),
            ("one\n[one$(id)] typed", (1, 15))
        );
        // Git is still running for the first folder.
        assert_eq!(term.run("\x05\x15gitprompt"), "one$(id)\n");
        term.run("cd ../two");
        assert_eq!(after(term, "\x0c"), "two\n[]");
        answer();
        term.expect_line("[two$(id) *]");
        assert_eq!(term.run("cd; ls /proc/$$/task; jobs"), threads);
        term.expect_line("[]");
        assert_eq!(
            term.run("PATH= gitprompt; enable -d gitprompt; echo ${GIT_PROMPT-gone}"),
            "gone\n"
        );
    });
}
