//! Completion, with a real Tab key.

mod beside_tools;
mod candidates;

use crate::support::{knowing, plugin};
use bash_builtins_test::{Bash, Terminal};

/// Types `start` and Tab; `|` then shows where the cursor is.
#[track_caller]
fn completes(term: &mut Terminal, start: &str, expected: &str) {
    term.send(format!("{start}\t|"));
    term.expect_line(format!("$ {expected}"));
    term.send("\x15");
}

#[test]
fn predicates_and_actions() {
    let setup = "mkdir -p 'my dir/sub' mine; touch 'my dir/a file' myfile .hidden; my_variable=1; my_function() { :; }";
    plugin("complete").setup(setup).terminal(|term| {
        completes(term, "deploy s", "deploy start-a |");
        completes(
            term,
            "true; /bin/deploy >out --al",
            "true; /bin/deploy >out --all |",
        );
        completes(term, "deploy -- --al", "deploy -- --al|");
        completes(term, "deploy x -f myf", "deploy x -f myfile |");
        completes(term, r"deploy x -f my\ ", r"deploy x -f my\ dir/|");
        completes(
            term,
            r"deploy x -f ~/my\ dir/a",
            r"deploy x -f ~/my\ dir/a\ file |",
        );
        completes(term, "deploy x -d 'my dir/", "deploy x -d 'my dir/sub/'|");
        completes(term, "deploy x --dir myf", "deploy x --dir myf|");
        completes(term, "deploy x -c my_f", "deploy x -c my_function |");
        completes(term, "deploy x -F my", "deploy x -F my_function |");
        completes(term, "deploy x -f $HOME/myf", "deploy x -f $HOME/myfile |");
        completes(
            term,
            "deploy x -f \"$HOME/myf",
            "deploy x -f \"$HOME/myfile\" |",
        );
        completes(term, "deploy x -f '$HOME/myf", "deploy x -f '$HOME/myf|");
        completes(term, "deploy x -f $my_v", "deploy x -f $my_variable |");
        completes(term, "deploy x -f ~roo", "deploy x -f ~root/|");
        completes(term, "deploy $HOME --dir myf", "deploy $HOME --dir myf|");
        completes(term, "deploy x -v my_", "deploy x -v my_variable |");
        completes(term, "deploy 'a b' -x ", "deploy 'a b' -x words-4 |");
        completes(term, "deploy no rule myf", "deploy no rule myfile |");
        completes(term, "deploy > myf", "deploy > myfile |");
        term.send("deploy --a\t\t");
        term.expect("--all  --any");
    });
}

#[test]
fn candidates_arrive_as_they_are_and_never_run() {
    let candidates = [
        ("wi", "with space"),
        ("qu", "quo'te"),
        ("dq", "dq\"x\""),
        ("su", "sub$(touch pwned)"),
        ("ti", "tick`touch pwned`"),
        ("ba", "bang!x"),
        ("ne", "new\nline"),
        ("host:", "host:a b"),
        ("$", "$(touch pwned)"),
    ];
    plugin("complete")
        .setup(r#"deploy() { printf '[%s]\n' "${@:2}"; }"#)
        .terminal(|term| {
            for (typed, candidate) in candidates {
                for quote in ["", "'", "\""] {
                    term.send(format!("deploy pick {quote}{typed}\t"));
                    term.wait_for_prompt();
                    let printed = term.run("");
                    assert_eq!(
                        printed,
                        format!("[{candidate}]\n"),
                        "{quote}{typed}:\n{}",
                        term.screen()
                    );
                }
            }
            assert_eq!(term.run("ls"), "");
        });
}

#[test]
fn a_signature_and_a_clap_definition_complete_themselves() {
    knowing(&["functions"])
        .setup("enable -f \"$FUNCTIONS\" copy tool; touch notes")
        .terminal(|term| {
            completes(term, "copy -vw i", "copy -vw if-needed |");
            completes(term, "copy -vwi", "copy -vwif-needed |");
            completes(term, "copy -w", "copy -w |");
            completes(term, "copy $HOME/no", "copy $HOME/notes |");
            completes(term, "copy -n 3 no", "copy -n 3 notes |");
            completes(term, "copy --", "copy --help |");
            completes(term, "copy notes no", "copy notes no|");
            completes(term, "tool -v in", "tool -v install |");
            completes(term, "tool --verb", "tool --verbose |");
            completes(term, "tool install --c", "tool install --colour |");
            completes(
                term,
                "tool install --colour g",
                "tool install --colour green |",
            );
            completes(
                term,
                "tool install --colour=r",
                "tool install --colour=red |",
            );
            completes(
                term,
                "tool install --colour red no",
                "tool install --colour red notes |",
            );
            assert!(term.run("enable -d copy; complete -p").ends_with(" tool\n"));
            assert_eq!(
                term.run("complete -p | wc -l; enable -d tool; complete -p"),
                "1\n"
            );
        });
}

fn painting() -> Bash {
    knowing(&["functions"]).setup("enable -f \"$FUNCTIONS\" paint; touch notes; shopt -s extglob")
}

#[test]
fn the_values_of_options_are_counted_as_clap_does() {
    painting().terminal(|term| {
        for (typed, added) in [
            ("--colours red,g", "reen "),
            ("--colours=red,green,r", "ed "),
            ("-cred,g", "reen "),
            ("-c=red,g", "reen "),
            ("--colours 'red,g", "reen' "),
            ("--path /:no", "tes "),
            ("--colours $first,g", "reen "),
            ("--colours=\"$(a b)\",g", "reen "),
            ("--colours \"$first,g", "reen\" "),
            ("--pair red g", "reen "),
            ("--pair red green title r", "ed "),
            ("--ed", "ge="),
            ("--edge=g", "reen "),
            ("--sec", ""),
            ("--secret word g", ""),
            ("--secret word title g", "reen "),
        ] {
            completes(
                term,
                &format!("paint {typed}"),
                &format!("paint {typed}{added}|"),
            );
        }
        completes(term, "paint -c \"$a,g\"", "paint -c \"$a,\"green |");
        term.send("paint -c red,\t\t");
        term.expect("green  red");
    });
}

#[test]
fn words_are_counted_as_the_shell_does() {
    painting().terminal(|term| {
        for earlier in [
            r"a\ b",
            "$(touch ran a)",
            r#""$(echo "a b"; :)""#,
            "$((1 + 2))",
            "${a:-b c}",
            "<(echo a b)",
            "$'a \\' b'",
            "$\"a b\"",
            "''",
            "title >| out 2> err <<< 'a b'",
            "'--secret' \"a b\" title",
        ] {
            let (typed, whole) = (
                format!("paint {earlier} g"),
                format!("paint {earlier} green |"),
            );
            completes(term, &typed, &whole);
        }
        assert_eq!(term.run("ls"), "notes\n");
        // An older bash takes the brace for the start of another command.
        let end = if term.version() >= (5, 1) {
            "reen |"
        } else {
            "|"
        };
        let typed = "paint --pair {red,green} title g";
        completes(term, typed, &format!("{typed}{end}"));
    });
}

#[test]
fn two_libraries_give_back_the_users_completion_in_either_order() {
    let user = r#"
        mine() { COMPREPLY=(theirs); }; lazy() { complete -W loaded "$1"; return 124; }
        complete -o nospace -X $'it\'s "$(x)"\ntwo' -F mine deploy; complete -D -F lazy
        FEATURES=(complete complete-any); complete -p | sort >before"#;
    for (first, second) in [("a", "b"), ("b", "a")] {
        knowing(&["plugin_a", "plugin_b"])
            .setup(user)
            .terminal(|term| {
                term.run(r#"enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#);
                completes(term, "deploy no rule ", "deploy no rule theirs|");
                term.run(format!("enable -d plugin_{first}"));
                completes(term, "deploy s", &format!("deploy start-{second} |"));
                completes(term, "other --tag ", &format!("other --tag tag-{second} |"));
                completes(term, "another l", "another loaded |");
                term.run(format!("complete -r another; enable -d plugin_{second}"));
                assert_eq!(
                    term.run("complete -p | sort | diff before -; compgen -v -A function __bash"),
                    ""
                );
            });
    }
}

#[test]
fn an_action_may_panic_or_unload_its_library() {
    plugin("complete").terminal(|term| {
        term.run("AT_TAB=panic");
        term.send("deploy x -x \t");
        term.expect("completion for deploy: switched off after a panic");
        term.send("\x15");
        term.run("");
        completes(term, "deploy s", "deploy start-a |");
        term.run("plugin_a complete; AT_TAB='enable -d plugin_a'");
        term.send("deploy x -x \t\x15");
        assert_eq!(
            term.run("complete -p; type -t plugin_a || echo gone"),
            "gone\n"
        );
    });
}

#[test]
fn each_kind_of_replaced_completion_takes_over() {
    for (user, typed, expected) in [
        ("complete -W 'alpha beta' deploy", "al", "alpha |"),
        ("mkdir 'a dir'; complete -d deploy", "a", r"a\ dir/|"),
        (
            r#"count() { echo "$2-$COMP_POINT"; }; complete -C count deploy"#,
            "c",
            "c-12 |",
        ),
        (
            r#"real() { COMPREPLY=(loaded); }; lazy() { complete -F real "$1"; return 124; }
            complete -D -F lazy"#,
            "l",
            "loaded |",
        ),
        ("lazy() { return 124; }; complete -D -F lazy", "l", "l|"),
    ] {
        let load = r#"FEATURES=(complete); enable -f "$PLUGIN_A" plugin_a"#;
        knowing(&["plugin_a"])
            .setup(user)
            .setup(load)
            .terminal(|term| {
                for _ in 0..2 {
                    completes(
                        term,
                        &format!("deploy x y {typed}"),
                        &format!("deploy x y {expected}"),
                    );
                    completes(term, "deploy s", "deploy start-a |");
                }
            });
    }
}

#[test]
fn a_function_that_wraps_ours_is_not_called_without_end() {
    let wrap = r#"touch notes; ours=$(compgen -A function __bash); wrapper() { $ours "$@"; }
        complete -F wrapper deploy; plugin_a complete"#;
    plugin("complete").setup(wrap).terminal(|term| {
        completes(term, "deploy x y no", "deploy x y notes |");
    });
}

#[test]
fn what_candidates_share_is_never_half_an_escape() {
    let files = r#"touch 'ab c' 'ab(d' 'q$x' 'q`y' $'n\1' $'n\2' ' x' '(y'"#;
    plugin("complete").setup(files).terminal(|term| {
        completes(term, "deploy x -f a", "deploy x -f ab|");
        completes(term, "deploy x -f \"q", "deploy x -f \"q|");
        completes(term, "deploy x -f n", "deploy x -f n|");
        term.run("rm [aqn]*");
        completes(term, "deploy x -f ", "deploy x -f |");
    });
}
