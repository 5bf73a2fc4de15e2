//! Services. Most cases are in the transcripts `service_*.txt`.

use crate::support::{loading, needs_threads, transcript};
use bash_builtins_test::{Bash, Mode};

/// A process that nobody reaps stays as a zombie. `ours` leaves out valgrind's high numbers.
const FUNCTIONS: &str = r#"
is_gone() { local state; ! { read -r _ _ state _ </proc/"$1"/stat; } 2>&- || [[ $state == Z ]]; }
until_gone() { local id; for id; do until is_gone "$id"; do sleep 0.01; done; done; }
ours() { local fd; for fd in /proc/$$/fd/*; do ((${fd##*/} / 256 != 1)) || [[ ! -S $fd && ! -p $fd ]] || echo "${fd##*/}"; done; }
"#;

fn without_service() -> Bash {
    loading(&["services"]).setup(FUNCTIONS)
}

fn bash() -> Bash {
    without_service().setup("svc open -v s; call() { svc call \"$s\" \"$@\"; }")
}

#[test]
fn calls() {
    transcript(bash(), "service_calls");
}

#[test]
fn callers() {
    transcript(bash(), "service_callers");
}

#[test]
fn a_job_in_two_pairs_of_parentheses_is_known_before_bash_5_3() {
    let runs = bash().run(
        "echo ${BASH_VERSION::3}; ( (call lineage) ) & wait; coproc (call lineage >file); wait; cat file",
    );
    for run in runs.stderr("").iter() {
        let (version, lineages) = run.stdout().split_once('\n').unwrap();
        let kind = if version < "5.3" { "job" } else { "plain" };
        assert_eq!(lineages, format!("{kind} of plain\n").repeat(2));
    }
}

#[test]
fn an_ordinary_program() {
    transcript(bash(), "service_program");
}

#[test]
fn cancelling() {
    transcript(bash(), "service_cancelling");
}

#[test]
fn crashes() {
    transcript(bash().setup("ulimit -c 0"), "service_crashes");
}

#[test]
fn the_end() {
    transcript(without_service(), "service_end");
}

#[test]
fn unnoticed() {
    transcript(without_service(), "service_unnoticed");
}

#[test]
fn threads_work_or_are_refused() {
    let has_threads = needs_threads("threads in a service");
    let runs = bash().run(
        r#"call pool || exit; for job in {1..8}; do call pool & done >/dev/null; wait; echo $(call pool)
        (until_exists started; kill -INT $$) & trap : INT; call touch started + on-cancel; echo $?
        call hold-stdout + count; call count"#,
    );
    for (run, has_threads) in runs.iter().zip(has_threads) {
        if has_threads {
            assert_eq!((run.stdout(), run.stderr()), ("1\n10\n130\n1\n2\n", ""));
        } else {
            assert_eq!((run.stdout(), run.status()), ("", 1));
            assert!(
                run.stderr()
                    .contains("cannot start a thread: the malloc of this bash")
            );
        }
    }
}

#[test]
fn the_last_program_of_a_command_string_does_not_skip_the_wait() {
    for place in ["wrapped", "plain", "forgotten"] {
        without_service()
            .mode(Mode::Command)
            .run(format!(
                "svc hide {place} at-drop println dropped; /bin/true"
            ))
            .stderr("dropped\n");
    }
}

#[test]
fn at_a_prompt_ctrl_c_cancels_the_call_and_spares_the_service() {
    bash().terminal(|term| {
        assert_eq!(
            term.run("call is-terminal; call is-terminal 2>/dev/null"),
            "true\nfalse\n"
        );
        term.send("call count + println wait''ing + await-cancel + println late + touch over\r");
        term.expect("waiting");
        term.send("\x03");
        term.wait_for_prompt();
        assert_eq!(
            term.run("echo $?; until_exists over; call count; jobs"),
            "130\n2\n"
        );
        assert!(!term.screen().contains("\nlate"), "{}", term.screen());

        term.send("svc open -g 0 -v slow println build''ing + hang\r");
        term.expect("building");
        term.send("\x03");
        term.wait_for_prompt();
        assert_eq!(term.run("echo $? ${slow-unset}"), "130 unset\n");

        term.run("svc open -g 50 -v s at-drop println drop''ping + hang; svc call -v ids $s pid + supervisor");
        term.send("svc close $s\r");
        term.expect("dropping");
        term.send("\x03");
        term.wait_for_prompt();
        assert_eq!(term.run("until_gone ${ids[@]}; echo alive"), "alive\n");
    });
}
