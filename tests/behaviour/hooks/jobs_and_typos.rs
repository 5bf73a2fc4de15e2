//! `JobEnded` and `CommandNotFound`.

use crate::support::{knowing, plugin};

/// Without what bash itself says about jobs.
fn events(output: &str) -> Vec<&str> {
    output
        .lines()
        .filter(|line| line.contains(" job "))
        .collect()
}

/// `after` waits for the end of the last job with a command of the foreground.
const JOBS: &str = r#"mkfifo gate; held() { read <gate; return $1; }; release() { echo >gate; }
    after() { while kill -0 $! 2>/dev/null; do sleep 0.01; done; /bin/true; }"#;

#[test]
fn a_job_sends_one_event_however_bash_comes_to_forget_it() {
    plugin("job").setup(JOBS).terminal(|term| {
        for ending in [
            "release; after",
            "release; wait",
            "release; wait $!",
            "release; after; jobs",
        ] {
            assert_eq!(events(&term.run("held 3 &")), [""; 0]);
            assert_eq!(
                events(&term.run(ending)),
                ["a job \"held 3\" 3"],
                "{ending}"
            );
            assert_eq!(term.run("echo $((JOB_PID - $!))"), "0\n");
        }
        for (line, expected) in [
            ("true | false & wait", "a job \"true | false\" 1"),
            ("false & after", "a job \"false\" 1"),
            // It ends while only builtins run.
            (
                "true | (exit 2) & while kill -0 $! 2>/dev/null; do :; done; :; wait",
                "a job \"true | ( exit 2 )\" 2",
            ),
            ("sleep 1000 & kill -9 $!; after", "a job \"sleep 1000\" 137"),
            (
                "set -o pipefail; false | true & wait",
                "a job \"false | true\" 1",
            ),
        ] {
            assert_eq!(events(&term.run(line)), [expected]);
        }
        let quick = term.run("false &") + &term.run("after");
        assert_eq!(events(&quick), ["a job \"false\" 1"]);
    });
}

#[test]
fn what_is_no_background_job_sends_none() {
    plugin("job").setup(JOBS).terminal(|term| {
        for line in [
            "cat <(echo x) | cat; (true & wait)",
            ": <(:); while kill -0 $! 2>/dev/null; do :; done; /bin/true",
            "held 0 & disown; /bin/true",
            "release; after",
            "held 0 &",
            "disown; release; after",
            "sed -n '1{s/^/got /p;q}' &",
            // `fg` does not continue a job that it has not yet seen stop.
            "until [[ $(jobs -s) ]]; do sleep 0.01; done",
        ] {
            assert_eq!(events(&term.run(line)), [""; 0], "{line}");
        }
        term.send("fg; echo back\r");
        term.expect("fg; echo back\n");
        term.expect("q}'\n");
        term.send("it\n");
        term.expect("got it\nback\n");
        term.run("");
        assert!(!term.screen().contains(" job \""));
    });
}

#[test]
fn wait_still_works_and_can_be_interrupted() {
    plugin("job").setup(JOBS).terminal(|term| {
        assert!(
            term.run("(exit 6) & wait $!; echo status $?")
                .contains("status 6\n")
        );
        assert!(term.run("wait -Z; echo status $?").ends_with("status 2\n"));
        term.run("held 0 &");
        term.run("(when_blocked INT) & wait %1; echo reached");
        assert!(term.run("echo status $?").contains("status 130\n"));
    });
}

#[test]
fn two_libraries_hear_of_a_job_and_either_may_go() {
    let load = r#"FEATURES=(job); enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    for (first, second) in [("a", "b"), ("b", "a")] {
        knowing(&["plugin_a", "plugin_b"])
            .setup(JOBS)
            .setup(load)
            .terminal(|term| {
                assert_eq!(events(&term.run("false & wait")).len(), 2);
                term.run("held 2 &");
                term.run(format!("enable -d plugin_{first}"));
                assert_eq!(
                    events(&term.run("release; wait")),
                    [format!("{second} job \"held 2\" 2")]
                );
                term.run("held 2 &");
                term.run(format!("enable -d plugin_{second}"));
                assert_eq!(events(&term.run("release; wait; /bin/true")), [""; 0]);
            });
    }
}

#[test]
fn a_command_that_is_not_found_reaches_the_shells_own_state() {
    plugin("missing after").setup("PROMPT_COMMAND='probe 2>/dev/null'").terminal(|term| {
        assert_eq!(
            term.run("gti 'a b' ''"),
            "bash: gti: command not found\na missing #1 \"gti\" [\"a b\", \"\"]\na after \"gti 'a b' ''\" 127\n"
        );
        let output = term.run("x=$(one 2>&1); : | two 2>/dev/null");
        assert!(output.starts_with("a missing #2 \"one\" []\na missing #3 \"two\" []\na after"), "{output}");
        let long = term.run("long a $(printf %070000d 0) 2>/dev/null");
        assert!(long.starts_with("a missing #4 \"long\" [\"a\"]\n"));
        assert_eq!(term.run("enable -d plugin_a; compgen -A function command_not"), "");
    });
}

#[test]
fn the_users_handler_still_runs_and_comes_back() {
    let handler = r#"command_not_found_handle() { cat <<END; return 9; }
mine $* $FUNCNAME
END
        saved=$(declare -f command_not_found_handle); alias cat=false"#;
    let load =
        r#"FEATURES=(missing); enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    for (rc, first, second) in [([handler, load], "a", "b"), ([load, handler], "b", "a")] {
        knowing(&["plugin_a", "plugin_b"]).setup(rc.join("\n")).terminal(|term| {
            const MINE: &str = "mine gti x command_not_found_handle\n9\n";
            assert_eq!(term.run("gti x; echo $?"), format!("{MINE}a missing #1 \"gti\" [\"x\"]\nb missing #1 \"gti\" [\"x\"]\n"));
            term.run(format!("enable -d plugin_{first}"));
            assert_eq!(term.run("gti x; echo $?"), format!("{MINE}{second} missing #2 \"gti\" [\"x\"]\n"));
            let same = r#"[[ $(declare -f command_not_found_handle) == "$saved" ]]; echo $?; compgen -v __bash"#;
            assert_eq!(term.run(format!("enable -d plugin_{second}; {same}")), "0\n");
        });
    }
}
