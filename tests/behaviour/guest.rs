//! Everyday code and other people's crates leave the shell as they found it.

use crate::support::{knowing, loading, needs_threads, transcript};
use bash_builtins_test::{Bash, Library, Mode};

fn guest() -> Bash {
    let builtins = Library::example("guest").builtins().join(" ");
    loading(&["guest"])
        .env("BUILTINS", builtins)
        .env("MALLOC_PERTURB_", "165")
}

#[test]
fn descriptors() {
    transcript(guest(), "descriptors");
}

#[test]
fn exit() {
    transcript(guest(), "exit");
}

#[test]
fn other_writes() {
    transcript(guest(), "other_writes");
}

#[test]
fn per_process() {
    transcript(guest(), "per_process");
}

#[test]
fn handles() {
    transcript(guest(), "handles");
}

#[test]
fn environment() {
    transcript(guest(), "environment");
}

#[test]
fn state_is_dropped_where_bash_would_become_the_last_program() {
    guest()
        .mode(Mode::Command)
        .run("held first 'echo dropped'; trap >list; grep -e KILL -e STOP list; /bin/echo last")
        .stdout("last\ndropped\n");
}

#[test]
fn a_posix_lock_outlasts_redirections_and_other_opens() {
    guest()
        .run(
            r#"held open db; held lock; held reopen db; held reopen /dev/null; : 3>&1 4>&1 10>&1
            (held open db; held lock) 2>/dev/null || echo locked"#,
        )
        .stdout("true\ntrue\nlocked\n");
}

/// Runs `script` where threads are safe, and expects `output` there and a refusal elsewhere.
#[track_caller]
fn with_threads(script: &str, output: &str) {
    let refused =
        "bash: threads: cannot start a thread: the malloc of this bash is not thread-safe";
    let script = format!("exec 2>&1; has_threads || {{ threads own | cat; exit; }}\n{script}");
    let bashes = needs_threads("all but the refusal of threads");
    for (run, has_threads) in guest().run(script).iter().zip(bashes) {
        let printed = run.stdout();
        let prefixless = printed
            .lines()
            .map(|line| match line.split_once(": line ") {
                Some((_, rest)) => format!("bash: {}\n", rest.split_once(": ").unwrap().1),
                None => format!("{line}\n"),
            });
        let printed: String = prefixless.collect();
        if has_threads {
            assert_eq!(printed, output);
        } else {
            assert!(printed.starts_with(refused), "{printed}");
        }
    }
}

#[test]
fn threads_take_no_signals_and_their_programs_do() {
    with_threads(
        "threads mask; threads program; threads programs",
        "true false\nNone\ntrue\n",
    );
}

#[test]
fn a_subshell_that_would_wait_for_ever_says_why() {
    for how in ["global", "global-beside-own"] {
        with_threads(
            &format!("threads {how}; x=$(op); x=$(threads {how}); echo $?; threads {how}"),
            "42\nbash: threads: warning: this subshell may be waiting for threads that did not \
             survive the fork; keep the runtime or the pool in a service, or in a `PerProcess` value\n1\n42\n",
        );
    }
}

#[test]
fn abandoned_work_neither_prints_nor_blocks_the_shell() {
    with_threads(
        &format!(
            "{SIGNAL_SOON}; trap : INT; mkfifo gate
            soon INT; stall printing; : >gate; until [[ -s ended ]]; do sleep 0.01; done; cat ended
            soon INT; stall holding-stdout; echo $?; op; echo $(op; echo forked)"
        ),
        "false\n130\nforked\n",
    );
}

#[test]
fn a_pool_for_each_process_works_in_silence() {
    with_threads(
        "threads own; echo $(threads own); threads own | cat; threads own",
        &"42\n".repeat(4),
    );
}

#[test]
fn unloading_leaves_the_code_of_running_threads_mapped() {
    with_threads(
        r#"threads own; threads global; before=(/proc/$$/task/*); enable -d $BUILTINS
        # The thread of the pool that is dropped runs the library's code as it ends.
        until now=(/proc/$$/task/*); ((${#now[@]} < ${#before[@]})); do sleep 0.01; done
        mapped "$GUEST""#,
        "42\n42\nmapped\n",
    );
}

#[test]
fn futures_and_panics() {
    guest()
        .run("threads woken && threads never-woken; threads panic 2>/dev/null; echo $?")
        .stdout("101\n")
        .stderr_contains("no thread is there to wake the future");
}

const SIGNAL_SOON: &str = "soon() { rm -f started; { until [[ -s started ]]; do sleep 0.01; done; kill -$1 ${2-$$}; } & }";

#[test]
fn a_trapped_ctrl_c_ends_each_kind_of_wait() {
    needs_threads("`blocking`");
    let script = r#"trap 'echo trap' INT
        for how in callback future callback blocking; do
            [[ $how != blocking ]] || has_threads || how=future
            soon INT; stall $how; echo $?
        done"#;
    guest()
        .setup(SIGNAL_SOON)
        .run(script)
        .stdout("trap\n130\n".repeat(4))
        .stderr("");
}

#[test]
fn a_script_dies_of_ctrl_c_in_each_kind_of_wait() {
    for how in [
        "callback",
        "future",
        "blocking",
        "blocking wait",
        "blocking join",
    ] {
        let script = format!("soon INT; stall {how}; echo survived");
        guest()
            .setup(SIGNAL_SOON)
            .run(script)
            .stdout("")
            .stderr("")
            .status(130);
    }
}

#[test]
fn state_is_dropped_when_ctrl_c_ends_a_script_in_a_builtin() {
    for options in ["+e", "-e"] {
        let script = "held log-to /dev/stdout; held log flushed; soon INT; stall future";
        guest()
            .setup(SIGNAL_SOON)
            .run(format!("set {options}; {script}"))
            .stdout("flushed\n")
            .status(130);
    }
}

#[test]
fn a_subshell_drops_its_own_state_when_ctrl_c_ends_it_in_a_builtin() {
    let script = r#"work() { own use; soon INT $BASHPID; stall future; }
        trap : INT; own insert; (work); x=$(work); work | cat; cat events"#;
    guest()
        .setup(SIGNAL_SOON)
        .run(script)
        .stdout("built in a subshell\ndropped\n".repeat(3));
}

#[test]
fn a_subshell_of_a_shell_with_threads_dies_of_ctrl_c_despite_a_destructor_that_waits() {
    needs_threads("a shell with threads");
    let script = "work() { soon INT $BASHPID; stall future wait; }
        has_threads && threads own >/dev/null; trap : INT; (work); echo $?";
    guest()
        .setup(SIGNAL_SOON)
        .run(script)
        .stderr("")
        .stdout("130\n");
}

#[test]
fn a_second_ctrl_c_ends_a_destructor_that_sleeps_for_ever() {
    let script = r#"work() {
            local target=$BASHPID
            { for file in started dropping; do
                until [[ -s $file ]]; do sleep 0.01; done; kill -INT $target
            done; } &
            stall future sleep
        }
        trap : INT; (work); echo $?; rm started dropping; trap - INT; work; echo survived"#;
    guest().run(script).stdout("130\n").status(130);
}

#[test]
fn a_slow_destructor_finishes_when_ctrl_c_ends_a_script_that_has_threads() {
    needs_threads("a shell with threads");
    let script = "how=blocking; has_threads || how=future; soon INT; stall $how save";
    guest()
        .setup(SIGNAL_SOON)
        .run(script)
        .stdout("saved\n")
        .status(130);
}

#[test]
fn other_traps_run_during_a_wait_and_abandoned_work_sees_the_token() {
    with_threads(
        &format!(
            "{SIGNAL_SOON}; trap 'echo served; : >served' USR1; trap : INT; mkfifo gate
            {{ until_exists served; when_blocked INT; }} &
            soon USR1; stall abandoned; echo $?; : >gate; until [[ -s ended ]]; do sleep 0.01; done"
        ),
        "served\n130\n",
    );
}

#[test]
fn ctrl_c_at_the_prompt_leaves_the_builtin_working() {
    needs_threads("`blocking`");
    guest().terminal(|term| {
        let has_threads = term.run("has_threads && echo yes") == "yes\n";
        let blocking = if has_threads { "blocking" } else { "future" };
        for how in ["callback", "future", blocking, "callback"] {
            term.run("rm -f started; ({ until [[ -s started ]]; do sleep 0.01; done; echo wai''ting; } &)");
            term.send(format!("stall {how}\r"));
            term.expect("waiting");
            term.send("\x03");
            term.wait_for_prompt();
            assert_eq!(term.run("echo $?"), "130\n", "{how}");
        }
    });
}

#[test]
fn a_file_of_the_same_relative_name_elsewhere_is_no_rebuild() {
    let script = r#"FEATURES=(); mkdir a b; cp "$GUEST" a/lib.so; cp "$PROBE" b/lib.so
        cd a; enable -f ./lib.so own; own insert; own use 'enable -d own'
        cd ../b; enable -f "$OLDPWD/lib.so" own; help -s own"#;
    knowing(&["guest", "probe"])
        .run(script)
        .stdout("own: own what [code]\n")
        .stderr("");
}

#[test]
fn a_library_that_stays_mapped_still_gives_way_to_its_rebuilt_file() {
    // A library that unloads itself stays mapped, as one with threads does.
    let script = r#"FEATURES=(on-ping); exec 2>&1
        rebuild() { cp "$1" new.so; mv new.so lib.so; }
        rebuild "$GUEST"; enable -f ./lib.so own; own insert; own use 'enable -d own'; mapped lib.so
        rebuild "$PROBE"; enable -f ./lib.so own 2>&1 | head -1
        for round in 1 2; do
            rebuild "$GUEST"; enable -f ./lib.so own text::new text::show; text::new t new; text::show $t
            echo $(text::show $t); help -s own; own insert; own use 'enable -d own text::new text::show'
            awk '/lib.so/ && !seen[$5]++' /proc/$$/maps | wc -l
        done
        enable -f ./lib.so own; rebuild "$GUEST"; enable -f ./lib.so op; op save x"#;
    for run in knowing(&["guest", "probe"]).run(script).iter() {
        let round = "new\nnew\nown: own what [code]\n";
        let expected = format!(
            "mapped\nown: error: the file has been rebuilt, and no longer has this builtin\n\
             {round}2\n{round}3\nop: warning: the file has changed, but the old code goes on running; \
             `enable -d` all its builtins, and then load it again\nsaving\n"
        );
        assert_eq!(run.stdout(), expected);
    }
}
