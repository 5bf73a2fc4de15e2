//! A plugin on today's SDK, and one on an earlier release, in one shell.

use crate::tools::*;

const FEATURES: &str = "after segment complete 'key C-t'";

#[test]
fn both_work_and_either_may_go_first() {
    let new = plugin(FEATURES);
    let old = format!(r#"FEATURES=({FEATURES}); enable -f "$RELEASED" plugin_b"#);
    let user = r#"PROMPT_COMMAND='seen=$?'; complete -W mine deploy; PS0=' '
        state() { declare -p PROMPT_COMMAND PS0; complete -p; bind -p; compgen -v -A function __bash; }; state >before"#;
    for (rc, top) in [([user, &new, &old], "b"), ([user, &old, &new], "a")] {
        // Hooks run in the order of loading, except that those of the first release lead.
        let is_first_release = required("BASH_BUILTINS_RELEASE").starts_with("e578001");
        let (earlier, later) = match top {
            "b" if !is_first_release => ("a", "b"),
            _ => ("b", "a"),
        };
        for (first, second) in [("a", "b"), ("b", "a")] {
            bash(&rc)
                .env("RELEASED", required("BASH_BUILTINS_RELEASED_PLUGIN"))
                .terminal(|term| {
                    term.run("saved=$PROMPT_COMMAND$PS0");
                    assert_eq!(
                        term.run("(exit 3)"),
                        format!(" {earlier} after \"(exit 3)\" 3\n{later} after \"(exit 3)\" 3\n")
                    );
                    let is_stable =
                        term.run(r#"[[ $saved == "$PROMPT_COMMAND$PS0" ]]; echo $? $seen"#);
                    assert!(is_stable.starts_with(" 0 3\n"), "{is_stable}");
                    for _ in 0..2 {
                        completes(term, "deploy x y m", "deploy x y mine |");
                        completes(term, "deploy s", &format!("deploy start-{top} |"));
                    }

                    term.run(format!("enable -d plugin_{first}"));
                    assert!(
                        term.run("false")
                            .ends_with(&format!(" {second} after \"false\" 1\n"))
                    );
                    completes(
                        term,
                        "\x14; deploy s",
                        &format!("<{second}0é>; deploy start-{second} |"),
                    );
                    assert_eq!(
                        term.run(format!("enable -d plugin_{second}; state | diff before -")),
                        " "
                    );
                });
        }
    }
}

#[test]
fn a_key_is_passed_on_and_the_prompt_is_live() {
    let old = r#"FEATURES=('key C-t' after); enable -f "$RELEASED" plugin_b"#;
    let new = plugin("'pass C-t' 'pass <space>' decorate") + "; ADD_a=+ RIGHT_a=right";
    for (rc, shown) in [([old, &new], "$ +<b1é>"), ([&new, old], "$ <b0é>")] {
        bash(&rc)
            .env("RELEASED", required("BASH_BUILTINS_RELEASED_PLUGIN"))
            .terminal(|term| {
                term.send("\x14");
                term.expect_line(format!("{shown:74}right"));
                term.send("\x15ADD_a=\r");
                term.expect("b after");
                term.send("plugin_a 'in 0'\r");
                term.expect("b after");
                term.expect("a timer\n");
                assert_eq!(term.run("enable -d plugin_b"), "");
                assert_eq!(term.run("echo ab\x14"), "ba\n");
                assert_eq!(term.run("echo 'open\rab\x14 c'"), "open\nba c\n");
            });
    }
}
