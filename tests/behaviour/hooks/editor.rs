//! Commands that come back from the editor.

use crate::session::Session;
use crate::support::{knowing, plugin};

const EDITOR: &str =
    r#"edit() { printf '%s\n' "$TEXT" >"$1"; echo edited; return "${FAIL-0}"; }; VISUAL=edit"#;
/// After it, 4.4 leaves bracketed paste off, by which `run` would know the prompt.
const EDIT: &str = "draft\x18\x05";

#[test]
fn it_sends_both_events_with_its_text_and_status() {
    for (mode, keys) in [("emacs", EDIT), ("vi", "draft\x1bv")] {
        let setup = format!("{EDITOR}; set -o {mode}; TEXT=$'declare kept=yes\\n(exit 4)'");
        plugin("before after").setup(setup).terminal(|term| {
            term.send(keys);
            term.expect("a before \"declare kept=yes\\n(exit 4)\" true\n");
            term.expect("a after \"declare kept=yes\\n(exit 4)\" 4\n");
            term.expect("$ ");
            term.send("\recho $kept\r");
            term.expect("$kept\na before \"echo $kept\" true\nyes\na after \"echo $kept\" 0\n");
        });
    }
}

#[test]
fn what_does_not_run_sends_nothing_and_what_is_private_says_so() {
    let setup = "HISTCONTROL=ignorespace HISTIGNORE='ls:true[[:space:]]*'";
    plugin("before")
        .setup(EDITOR)
        .setup(setup)
        .terminal(|term| {
            for (setting, expected) in [
                ("TEXT='# note'", vec![]),
                ("TEXT=ls FAIL=1", vec![]),
                ("TEXT=' :' FAIL=0", vec!["a before \" :\" false"]),
                ("TEXT='true x'", vec!["a before \"true x\" false"]),
            ] {
                term.run(setting);
                term.send(format!("\x0c{EDIT}"));
                term.expect("edited\n");
                term.expect("$ ");
                let screen = term.screen();
                assert_eq!(
                    screen
                        .lines()
                        .filter(|row| row.starts_with("a before"))
                        .collect::<Vec<_>>(),
                    expected
                );
                term.send("\r");
            }
            // A typed `fc` is a command line like any other.
            assert_eq!(term.run("fc -e edit").matches("a before").count(), 1);
        });
}

#[test]
fn it_may_be_interrupted_or_exit() {
    plugin("after").setup(EDITOR).terminal(|term| {
        let session = Session::of(term);
        term.run(r#"TEXT='sh -c "echo wait\ing; exec sleep 1000"'; TEXT=${TEXT/\\/\'\'}"#);
        term.send(EDIT);
        term.expect("waiting\n");
        session.wait_until_blocked();
        term.send("\x03");
        term.expect("exec sleep 1000\\\"\" 130\n");
        term.run("TEXT='exit 7'");
        term.send(EDIT);
        assert_eq!(term.wait_for_exit(), 7);
    });
}

#[test]
fn two_libraries_hear_of_it_and_either_may_go() {
    let load = r#"FEATURES=(after); enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b; TEXT=false"#;
    for (first, second) in [("a", "b"), ("b", "a")] {
        knowing(&["plugin_a", "plugin_b"])
            .setup(EDITOR)
            .setup(load)
            .terminal(|term| {
                term.send(EDIT);
                term.expect(" after \"false\" 1\n");
                term.expect(" after \"false\" 1\n");
                term.expect("$ ");
                term.send("\r");
                term.run(format!("enable -d plugin_{first}; TEXT='(exit 2)'"));
                term.send(EDIT);
                term.expect(format!("{second} after \"(exit 2)\" 2\n"));
                term.expect("$ ");
                term.send("\r");
                term.run(format!("TEXT='enable -d plugin_{second}'"));
                term.send(EDIT);
                term.expect("edited\n");
                term.expect("$ ");
                term.send("\r");
                assert_eq!(
                    term.run("fc -l >/dev/null; compgen -v -A function __bash"),
                    ""
                );
            });
    }
}
