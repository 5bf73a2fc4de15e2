use bash_builtins_test::{Bash, Mode};

use crate::support::{MODES, assert_mentions, assert_times_out, failure};

#[test]
fn every_mode_gives_the_same_result() {
    let script = "echo $0 hi!x\nf() { cd nowhere; }\nf\nnothing\ng\n(exit 3)";
    for mode in MODES {
        let bash = Bash::bare()
            .mode(mode)
            .setup("g() { readonly r; unset r; }");
        bash.run(script).stdout("bash hi!x\n").status(3).stderr(
            "bash: cd: nowhere: No such file or directory\n\
             bash: nothing: command not found\n\
             bash: unset: r: cannot unset: readonly variable\n",
        );
        let leaves = bash.run("trap 'echo on exit >&2' EXIT; exit 4");
        leaves.stderr("on exit\n").status(4);
    }
}

#[test]
fn modes_differ_where_they_should() {
    for (mode, flags) in MODES.into_iter().zip(["", "c", "s", "i"]) {
        let script = "flags=${-//[^cis]}; printf %s ${flags:0:1}";
        let script = format!("{script}; [[ -t 0 ]]");
        let runs = Bash::bare().mode(mode).run(script);
        for run in runs.status(1).iter() {
            // Not every bash 4.4 shows `s` unless it was given.
            let is_hidden = flags == "s" && run.version() < (5, 0) && run.stdout().is_empty();
            assert_eq!(run.stdout(), if is_hidden { "" } else { flags });
        }
    }
    let bash = Bash::bare().mode(Mode::Stdin);
    bash.run("read line\nis data\necho $line")
        .stdout("is data\n");
}

#[test]
fn an_interactive_shell_has_its_default_options() {
    let script = "shopt -p inherit_errexit shift_verbose expand_aliases; shopt -po posix history";
    Bash::bare().mode(Mode::Interactive).run(script).stdout(
        "shopt -u inherit_errexit\nshopt -u shift_verbose\nshopt -s expand_aliases\n\
         set +o posix\nset -o history\n",
    );
}

#[test]
fn the_environment_is_clean() {
    for mode in MODES {
        let bash = Bash::bare().mode(mode).env("OURS", "1");
        bash.run("compgen -e | grep -vx -e _ -e LINES -e COLUMNS; ls -A; [[ $PWD == $HOME ]]")
            .stdout("HOME\nLC_ALL\nOURS\nPATH\nPWD\nSHLVL\n")
            .status(0);
        bash.run("x=é; echo ${#x}; touch left-over").stdout("1\n");
    }
    Bash::bare().run("trap; cat").stdout("").status(0);
}

#[test]
fn files_and_input_arrive_unchanged() {
    let bash = Bash::bare().file("a b/$c", b"\xff\0").stdin(b"\x01\0");
    for run in &bash.run("cat 'a b/$c' -") {
        assert_eq!(run.stdout_bytes(), b"\xff\0\x01\0");
    }
}

#[test]
fn impossible_requests_are_refused() {
    let message = failure(|| drop(Bash::bare().file("../out", "").run(":")));
    assert_mentions(&message, &["not inside the working folder"]);
    let message = failure(|| drop(Bash::bare().mode(Mode::Stdin).stdin("a").run(":")));
    assert_mentions(&message, &["the script is the standard input"]);
}

#[test]
fn large_output_on_both_streams_does_not_block() {
    for run in &Bash::bare().run("printf %2000000s >&2; printf %3000000s") {
        assert_eq!(
            (run.stdout().len(), run.stderr().len()),
            (3_000_000, 2_000_000)
        );
    }
}

#[test]
fn wrong_results_fail_and_name_the_bash() {
    let runs = Bash::bare().run("echo same; echo new; echo oops >&2; exit 2");
    let message = failure(|| _ = runs.stdout("same\nold\n"));
    assert_mentions(
        &message,
        &["on bash ", " same\n-old\n+new\n", "oops", "exit 2"],
    );
    assert_mentions(&failure(|| _ = runs.stdout("same\nnew")), &["No newline"]);
    assert_mentions(&failure(|| _ = runs.stderr("")), &["+oops"]);
    assert_mentions(
        &failure(|| _ = runs.stdout_contains("oops")),
        &["stdout lacks"],
    );
    assert_mentions(
        &failure(|| _ = runs.stderr_contains("new")),
        &["stderr lacks"],
    );
    assert_mentions(&failure(|| _ = runs.status(0)), &["the status is 2, not 0"]);
}

#[test]
fn a_crash_fails_without_any_assertion() {
    for signal in ["SEGV", "ABRT", "BUS", "ILL"] {
        let script = format!("ulimit -c 0; echo so$((1))far; kill -{signal} $$");
        let message = failure(|| drop(Bash::bare().run(script)));
        assert_mentions(&message, &[&format!("crashed with SIG{signal}"), "so1far"]);
    }
    Bash::bare().run("kill -KILL $$").status(137);
    Bash::bare().run("exit 139").status(139);
}

#[test]
fn a_hang_fails_with_the_output_so_far() {
    assert_times_out(
        |bash| drop(bash.run("echo so$((1))far; sleep 1000")),
        &["hung", "so1far"],
    );
}

#[test]
fn endless_output_is_stopped() {
    let message = failure(|| drop(Bash::bare().run("yes $(printf %9000s | tr ' ' y)")));
    assert_mentions(&message, &["printed without end", "bytes left out"]);
}

#[test]
#[cfg(target_os = "linux")]
fn jobs_are_killed_and_not_waited_for() {
    for script in ["sleep 1000 & echo $!", "set -m; sleep 1000 & echo $!"] {
        for run in &Bash::bare().run(script) {
            let until_gone = r#"while grep -qsv ') Z ' "/proc/$JOB/stat"; do sleep 0.01; done"#;
            Bash::bare()
                .env("JOB", run.stdout().trim())
                .run(until_gone)
                .status(0);
        }
    }
}
