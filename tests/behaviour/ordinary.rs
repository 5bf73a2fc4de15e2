//! Code that takes the process for its own loses no data, and neither hangs nor kills the shell.

use crate::support::{compile_c, loading, needs_threads, transcript};
use bash_builtins_test::{Bash, Library, Mode};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

const FUNCTIONS: &str = r#"
for name in CHLD PIPE USR1 USR2 WINCH; do printf -v $name %d "$(kill -l $name)"; done
unload() { enable -d $BUILTINS; }
reload() { unload; enable -f "$ORDINARY" $BUILTINS; }
full_pipe() { mkfifo p; exec 3<>p; head -c 65536 /dev/zero >&3; }
"#;

const LOST: &str = "bash: waiting: warning: this subshell may be waiting for threads that did not \
    survive the fork; keep the runtime or the pool in a service, or in a `PerProcess` value\n";

fn ordinary() -> Bash {
    static FOREIGN: LazyLock<PathBuf> = LazyLock::new(|| compile_c("foreign"));
    loading(&["ordinary"])
        .env(
            "BUILTINS",
            Library::example("ordinary").builtins().join(" "),
        )
        .env("FOREIGN", &*FOREIGN)
        .env("MALLOC_PERTURB_", "165")
        .setup(FUNCTIONS)
        .timeout(Duration::from_secs(120))
}

/// Runs `script` where threads are safe. Messages have no line number.
#[track_caller]
fn with_threads(script: &str, output: &str) {
    let script = format!(
        "has_threads || exit 0\n{{ {script}\n}} &>printed; sed 's/^.*line [0-9]*:/bash:/' printed; exec >/dev/null"
    );
    let runs = ordinary().run(script);
    for (run, has_threads) in runs.iter().zip(needs_threads("threads")) {
        assert_eq!(run.stdout(), if has_threads { output } else { "" });
    }
}

#[test]
fn exit() {
    transcript(ordinary(), "ordinary_exit");
}

#[test]
fn unloading() {
    transcript(ordinary(), "ordinary_unloading");
}

#[test]
fn input() {
    transcript(ordinary(), "ordinary_input");
}

#[test]
fn output() {
    transcript(ordinary(), "ordinary_output");
}

#[test]
fn signals() {
    transcript(ordinary(), "ordinary_signals");
}

#[test]
fn environment() {
    transcript(ordinary(), "ordinary_environment");
}

#[test]
fn descriptors() {
    transcript(ordinary(), "ordinary_descriptors");
}

#[test]
fn the_destructor_of_a_thread_local_cannot_run_a_command_string_twice() {
    for code in ["exit 9", "set -e; false", ": ${x?}", ": $((1/0))"] {
        ordinary()
            .mode(Mode::Command)
            .run(format!(
                "exec 2>/dev/null; ending local '{code}'; echo once"
            ))
            .stdout("once\nlocal\nwhole\n")
            .status(0);
    }
}

#[test]
fn resetting_traps_does_not_lose_the_state_of_a_command_string() {
    for signals in ["{1..15}", "{1..31}"] {
        ordinary()
            .mode(Mode::Command)
            .run(format!("ending state data; trap - {signals}; /bin/true"))
            .stdout("dropped data\n");
    }
}

#[test]
fn std_stdin_reads_the_scripts_own_input() {
    ordinary()
        .mode(Mode::Stdin)
        .run("input line\ndata\necho end\n")
        .stdout("data\nend\n");
}

#[test]
fn a_thread_that_holds_the_streams_hangs_no_return_fork_or_message() {
    with_threads(
        "output printer one; /bin/true; (output println forked; output eprintln too); output say-then-fail two; output printer ''",
        "one\nforked\ntoo\ntwo\nbash: output: failed\nkept by the thread\n",
    );
}

#[test]
fn a_subshell_can_print_whatever_a_thread_was_doing_at_the_fork() {
    with_threads(
        "output chatter; for i in {1..200}; do echo $(output println forked); done >lines; grep -c forked lines",
        "200\n",
    );
}

#[test]
fn a_second_exit_in_the_trap_of_one_on_a_thread_does_not_hang() {
    with_threads(
        "(trap 'echo trap; ending exit 3' EXIT; ending note kept; ending exit-in-blocking 3); echo $?; cat log",
        "trap\nbuffered partial 3\nkept\n",
    );
}

#[test]
fn a_fork_closes_values_beside_threads_and_another_library() {
    with_threads(
        r#"signal foreign $USR1 "$FOREIGN"; waiting rest; ending close-before-fork; /bin/echo forked"#,
        "forked\n",
    );
}

#[test]
fn statics_start_anew_once_the_threads_are_gone() {
    with_threads(
        r#"is_alone() { local threads=(/proc/$$/task/*); ((${#threads[@]} == 1)); }
        for i in {1..20}; do ending joined; ending count; reload; done >counts; uniq counts
        ending detached; ending count; until is_alone; do sleep 0.01; done; reload; ending count
        mkfifo gate; ending lingering gate; unload; mapped "$ORDINARY"; : >gate
        until is_alone; do sleep 0.01; done; enable -f "$ORDINARY" $BUILTINS; unload; mapped "$ORDINARY""#,
        "1\n1\n1\nmapped\nunmapped\n",
    );
}

#[test]
fn the_environment_changes_safely_under_a_thread_that_reads_it() {
    with_threads(
        "f() { :; }; export -f f; export V=0; T=temporary exports beside-reader V; printenv V",
        "fresh: true, whole: true\n49..\n",
    );
}

#[test]
fn a_subshell_that_waits_for_its_own_threads_gets_no_warning() {
    with_threads(
        "waiting rest; (waiting answer 1300); (waiting sleep-in-blocking 1300)
        (for time in 0 {45..55}; do waiting answer $time; done) | uniq",
        "42\n42\n",
    );
}

#[test]
fn a_subshell_warns_of_a_limited_wait_that_no_thread_can_end() {
    with_threads(
        "(waiting limited); waiting rest; waiting limited; echo silent
        (waiting limited; echo $?); (waiting limited-in-blocking; echo $?)",
        &format!("silent\n{LOST}0\n{}0\n", LOST.replace("bash: ", "")),
    );
}

#[test]
fn a_subshell_warns_while_only_the_sdk_or_an_event_loop_is_awake() {
    with_threads(
        r#"waiting rest; for how in endless-in-blocking endless-future; do
            waiting $how 2>$how & until [[ -s $how ]]; do sleep 0.01; done; kill $!; wait $!; grep -c survive $how
        done
        (until_blocked $$; :); (waiting wake-then-poll) 2>&1 | grep -c survive"#,
        "1\n1\n1\n",
    );
}

#[test]
fn a_subshell_exits_once_its_last_thread_has_left_it_waiting() {
    with_threads(
        "waiting rest; (trap 'echo trap' EXIT; ending note kept; waiting no-answer 100); echo $?; cat log",
        &format!("{LOST}trap\n1\nkept\n"),
    );
}

#[test]
fn ctrl_c_and_a_resize_work_at_the_prompt_after_a_crate_has_taken_them() {
    ordinary().terminal(|term| {
        term.run("signal handler 2; signal flag $WINCH; signal block 2");
        for command in ["signal sleep 0", "read"] {
            term.run("({ until_exists go; rm go; until_blocked; echo wai''ting; } &)");
            term.send(format!(": >go; {command}\r"));
            term.expect("waiting");
            term.send("\x03");
            term.wait_for_prompt();
            assert_eq!(term.run("echo $?"), "130\n", "{command}");
        }
        assert_eq!(term.run("unload; kill -WINCH $$; echo alive"), "alive\n");
    });
}
