//! Commands from words, closures in subshells, and raw calls of bash.

use crate::looking::free_and_restricted;
use crate::session::Session;
use crate::support::{loading, transcript};

#[test]
fn commands_and_subshells() {
    for bash in free_and_restricted("") {
        transcript(bash, "running");
    }
}

#[test]
fn a_command_may_be_exec_of_a_script_without_an_interpreter() {
    loading(&["reach"])
        .run("echo 'echo in-script; exit 5' >plain; chmod +x plain; (words exec ./plain); echo $?")
        .stdout("in-script\n5\n")
        .stderr("");
}

#[test]
fn a_command_leaves_the_process_substitutions_of_its_builtin_open() {
    for run in loading(&["reach"]).run("cat_later <(echo read)").iter() {
        // Bash 4.4 closes them after any program.
        let is_open = run.version() >= (5, 0);
        assert_eq!(run.stdout(), if is_open { "1\nread\n" } else { "1\n" });
    }
}

#[test]
fn a_restricted_shell_refuses_what_it_would_refuse_a_script() {
    let [_, restricted] = free_and_restricted("");
    for command in [
        "/bin/echo ran",
        "cd /",
        "exec echo ran",
        "command -p echo ran",
    ] {
        let theirs = restricted.run(format!("{command}; echo $?"));
        let code = ["words @", "forked '@'"].map(|form| form.replace('@', command));
        for ours in code.map(|code| restricted.run(format!("{code}; echo $?"))) {
            for (ours, theirs) in ours.iter().zip(theirs.iter()) {
                assert!(theirs.stderr().contains("restricted"), "{command}");
                assert_eq!(ours.stderr(), theirs.stderr());
                assert_eq!(ours.stdout(), theirs.stdout());
            }
        }
    }
}

#[test]
fn a_subshell_is_a_job_of_the_terminal() {
    loading(&["reach"]).terminal(|term| {
        term.send("forked sleep\r");
        term.expect("sleeping\n");
        term.send("\x03");
        term.expect("inner dropped\n");
        term.wait_for_prompt();
        assert_eq!(term.run("echo $?"), "130\n");

        term.send("forked sleep\r");
        term.expect("sleeping\n");
        term.send("\x1a");
        term.expect("Stopped");
        term.wait_for_prompt();
        assert_eq!(term.run("echo $?"), "148\n");
        assert!(term.run("jobs").contains("forked"));
    });
}

#[test]
fn ctrl_c_and_ctrl_z_reach_a_program() {
    loading(&["reach"]).terminal(|term| {
        let session = Session::of(term);
        for (key, status) in [("\x03", "130\n"), ("\x1a", "148\n")] {
            term.send("words sh -c 'echo start''ed; exec sleep 1000'\r");
            term.expect("started\n");
            session.wait_until_blocked();
            term.send(key);
            term.wait_for_prompt();
            assert_eq!(term.run("echo $?"), status);
        }
        assert!(term.run("jobs").contains("sleep 1000"));
    });
}
