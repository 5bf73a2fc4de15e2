//! `CommandEntered`.

use super::after;
use crate::session::Session;
use crate::support::{knowing, plugin};

#[test]
fn a_command_is_refused_however_it_was_entered() {
    let ways = [
        "touch no-a\r",
        "touch no-a\n",
        "touch no-a\x0f\x15",
        ": between\r!-2\r",
        "!!\r",
        " !!\r",
        "\x12no-\r",
        " touch no-a \\\rother\r",
        "if true; then\rtouch no-a\rfi\r",
        "\x1b[200~touch no-a\ntouch no-a again\x1b[201~\r",
        "touch no-a\x18\x05",
        "shopt -u cmdhist\rtouch no-a &&\rtrue\r",
        "set -o vi\rtouch no-a\x1b\r",
    ];
    for trap in ["", "trap 'echo trapped' INT", "trap '' INT"] {
        let setup = format!("HISTCONTROL=ignoreboth EDITOR=true; {trap}");
        plugin("guard").setup(setup).terminal(|term| {
            for keys in ways {
                term.send(keys);
                term.expect("refused \"");
                term.wait_for_prompt();
            }
            assert_eq!(term.run("echo $? ${PIPESTATUS[@]}; ls"), "1 1\n");
        });
    }
}

#[test]
fn a_refused_command_has_failed_and_never_started() {
    plugin("guard before after").terminal(|term| {
        assert_eq!(
            term.run(": no-a"),
            "refused \": no-a\"\na after \": no-a\" 1\n"
        );
        assert_eq!(term.run(":"), "a before \":\" true\na after \":\" 0\n");
    });
}

#[test]
fn ctrl_c_at_the_hooks_question_refuses_the_command() {
    for trap in ["", "trap : INT"] {
        plugin("confirm").setup(trap).terminal(|term| {
            let session = Session::of(term);
            for (file, answer) in [("one", "\x03"), ("two", "no\r"), ("three", "yes\r")] {
                term.send(format!("touch {file}\r"));
                term.expect("which?");
                session.wait_until_blocked();
                term.send(answer);
                term.wait_for_prompt();
            }
            assert_eq!(term.run("ls"), "three\n", "{trap}");
        });
    }
}

#[test]
fn each_library_sees_each_command_of_a_paste() {
    let setup =
        r#"FEATURES=(guard); enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    knowing(&["plugin_a", "plugin_b"])
        .setup(setup)
        .terminal(|term| {
            after(
                term,
                "\x1b[200~touch no-b\ntouch no-a\ntouch fine\x1b[201~\r",
            );
            assert_eq!(term.run("ls"), "fine\n");
        });
}
