//! A child of `sh.spawn` beside an external command, where a transcript will not do.

use crate::session::Session;
use crate::support::loading;
use bash_builtins_test::Mode;

const ECHO: &str = "stty -a | grep -oE -- '-?\\becho '";

#[test]
fn the_modes_come_back_after_it_is_killed() {
    loading(&["shell"]).terminal(|term| {
        for command in [
            "spawn wait sh -c 'stty -echo; kill -9 $$'",
            "x=$(spawn wait sh -c 'stty -echo; kill $$')",
            "spawn kill sh -c 'stty -echo; echo; exec sleep 1000'",
        ] {
            term.run(command);
            assert_eq!(term.run(ECHO).trim(), "echo", "{command}");
        }
        let session = Session::of(term);
        for how in ["wait", "read"] {
            let script = "stty -echo; echo is$((1))ready >&2; exec sleep 1000";
            term.send(format!("spawn {how} sh -c '{script}'\r"));
            term.expect("is1ready");
            session.wait_until_blocked();
            term.send("\x03");
            term.wait_for_prompt();
            assert_eq!(term.run(ECHO).trim(), "echo", "{how}");
        }
    });
}

#[test]
fn modes_that_it_leaves_on_purpose_stay() {
    loading(&["shell"]).terminal(|term| {
        term.run("spawn wait stty tostop");
        term.run("/bin/sh -c 'kill $$'");
        assert_eq!(term.run("stty -a | grep -o '.tostop'").trim(), "tostop");
    });
}

#[test]
fn it_has_the_signals_of_an_external_command() {
    loading(&["shell"]).terminal(|term| {
        let look = "grep '^Sig[BI]' /proc/self/status";
        for form in ["@", "(@; :)", "echo \"$(@; :)\"", "@ | cat"] {
            let theirs = term.run(form.replace('@', look));
            let ours = term.run(form.replace('@', &format!("spawn wait {look}")));
            assert!(theirs.contains("SigIgn"), "{theirs}");
            assert_eq!(ours, theirs, "{form}");
        }
    });
}

#[test]
fn ctrl_z_does_not_leave_the_shell_waiting_for_ever() {
    loading(&["shell"]).terminal(|term| {
        // The kernel drops a plain SIGTSTP here, since the shell leads its session.
        let script = "trap \"kill -STOP \\$\\$; echo is\\$((2))continued; exit 5\" TSTP; \
            echo is$((1))ready; while :; do sleep 0.01; done";
        term.send(format!("spawn wait sh -c '{script}'\r"));
        term.expect("is1ready");
        term.send("\x1a");
        term.expect("is2continued");
        term.wait_for_prompt();
        assert_eq!(term.run("echo $?"), "5\n");
    });
}

#[test]
fn it_reads_the_input_that_the_script_comes_from() {
    let script = "spawn wait sh -c 'read -r x; echo got $x'\necho data\necho end";
    let bash = loading(&["shell"]).mode(Mode::Stdin);
    bash.run(script).stdout("got echo data\nend\n");
}

#[test]
fn few_descriptors_give_a_result_or_an_error_and_no_leak() {
    // musl has other words for the error.
    let script = r#"
        for limit in {3..24} 300; do (
            before=(/proc/$BASHPID/fd/*)
            ulimit -Sn $limit
            spawn pipes sh -c 'echo ran'; var a set-range 3; var a len; parallel plain
            ulimit -Sn 512
            after=(/proc/$BASHPID/fd/*); read -r children </proc/$BASHPID/task/$BASHPID/children
            [[ $children == '' && ${after[*]} == "${before[*]}" ]] || echo leak
        ) 2>&1; done | sed 's/.*spawn: //; s/No file descriptors available/Too many open files/' | sort -u"#;
    loading(&["shell"])
        .run(script)
        .stdout("3\n[0, 2, 4]\nran\nsh: Too many open files\n");
}
