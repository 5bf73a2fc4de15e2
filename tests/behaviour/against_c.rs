//! Whatever shell code does to a builtin in C, it does to ours.

use crate::support::{c_library, knowing};
use bash_builtins_test::{Bash, Library, Mode, Run, Runs};
use std::sync::LazyLock;

static IN_C: LazyLock<Library> = LazyLock::new(|| c_library("reference"));

/// The shell goes on after these, unless it is a subshell.
const SURVIVABLE: &[&str] = &[
    "run eval 'false'",
    "run eval 'return 5; echo more'",
    "for i in 1 2; do run eval 'break; echo more'; echo loop $i; done",
    "for i in 1 2; do for j in 1 2; do run builtin continue 2; echo loop; done; done",
    "run eval 'if'",
    "run eval ': $((1/0)); echo more'",
    "run eval 'n=1/0; echo more'",
    "run eval 'r=2; echo more'",
    "run call five",
    "run call divide",
    "run call spoil",
    "run builtin return 5",
    "run source ./returns",
    "run arith 1/0",
    "run arith 'list[1/0]'",
    "run expand '${a b}'",
    "run set n 1/0",
    "run set n 1/0 >redirected",
    "run eval ./script",
    "run eval '(exit 3); echo $?; : $(exit 4) | exit 5'",
    r#"run eval 'run call spoil; echo more'"#,
    r#"run eval "run eval \"run eval 'return 6'; echo a\"; echo b""#,
    "trap 'return 4' USR1; run eval 'kill -USR1 $BASHPID; echo more'",
];

const FATAL: &[&str] = &[
    "run eval 'exit 7'",
    "run call leave",
    "run builtin exit 7",
    "run source ./exits",
    "set -e; run eval 'false; echo more'",
    "set -e; run call failing >redirected",
    r#"set -e; run eval "run call failing" >redirected"#,
    r#"set -e; run eval 'x=$(set -e; trap "echo inner" EXIT; failing) || echo "$x" >&9; false' >redirected"#,
    "set -e; if run call failing; then echo yes; fi",
    "set -u; run eval ': $nothing; echo more'",
    "set -u; run arith nothing",
    "run expand '${nothing?}'",
    "set -o posix; run eval 'r=2; echo more'",
    "run eval 'exec ./script'",
    "trap 'exit 4' USR1; run eval 'kill -USR1 $BASHPID; echo more'",
    r#"run eval "run eval 'run call leave; echo a'; echo b""#,
];

const SETUP: &str = r#"
exec 9>&1; chmod +x script; declare -i n; readonly r=1
trap 'echo "trap $? ${mine-} ${FUNCNAME[*]}" >&9; echo stdout' EXIT
five() { return 5; }; divide() { : $((1/0)); echo more; }; spoil() { local mine=1; n=1/0; echo more; }
leave() { local mine=local; exit 7; }; failing() { local mine=failing; false; echo more; }
"#;

/// The scenario at the top level, and inside each thing that can catch a jump.
fn in_contexts(scenario: &str) -> [String; 6] {
    let body = format!("{scenario}; echo \"same line $?\"");
    let quoted = format!("'{}'", body.replace('\'', r"'\''"));
    [
        body.clone(),
        format!("f() {{ local mine=f; {body}; }}; f"),
        format!("eval {quoted}"),
        format!("({body})"),
        format!("echo \"[$({body})]\""),
        format!("f() {{ eval {quoted}; echo in f; }}; f >out; cat out"),
    ]
    .map(|line| format!("{line}\necho \"next line $? ${{mine-}} ${{FUNCNAME[*]}}\"\n"))
}

/// Without line numbers, since the two builtins take different code to load.
fn messages(run: &Run) -> String {
    let lines = run.stderr().split_inclusive('\n');
    let text: String = lines.filter(|line| line.starts_with("bash: ")).collect();
    text.replace(char::is_numeric, "")
}

fn compare(mode: Mode) {
    let prepare = |bash: Bash| {
        bash.mode(mode)
            .file("script", "echo script >&9; exit 6\n")
            .file("returns", "return 8; echo more\n")
            .file("exits", "exit 9\n")
            .setup(SETUP)
    };
    let in_c = prepare(Bash::bare().load(&IN_C));
    let in_rust = prepare(knowing(&["shell"]).setup("enable -f \"$SHELL\" run"));
    let outcome = |runs: Runs| -> Vec<_> {
        runs.iter()
            .map(|run| {
                (
                    run.version(),
                    run.stdout().to_owned(),
                    messages(run),
                    run.status(),
                )
            })
            .collect()
    };

    // Many to a shell, which also shows that each leaves it in the same state.
    let together = (0..6).map(|context| {
        SURVIVABLE
            .iter()
            .map(|scenario| in_contexts(scenario)[context].clone())
            .collect()
    });
    for script in together.chain(FATAL.iter().flat_map(|scenario| in_contexts(scenario))) {
        let expected = outcome(in_c.run(&script));
        assert!(
            expected.iter().all(|(_, stdout, ..)| !stdout.is_empty()),
            "nothing ran in:\n{script}"
        );
        for (actual, expected) in outcome(in_rust.run(&script)).iter().zip(&expected) {
            assert_eq!(actual, expected, "in:\n{script}");
        }
    }
}

#[test]
fn in_a_script() {
    compare(Mode::Script);
}

#[test]
fn in_a_command_string() {
    compare(Mode::Command);
}

#[test]
fn in_an_interactive_shell() {
    compare(Mode::Interactive);
}

#[test]
fn destructors_run_exactly_once() {
    let bash = knowing(&["shell"])
        .setup("enable -f \"$SHELL\" run")
        .setup(SETUP)
        .setup("LOG_DROPS=1");
    for scenario in [
        "run eval 'exit 7'",
        "run call spoil",
        "run set n 1/0",
        "run builtin return 5",
        "run call divide",
    ] {
        for script in in_contexts(scenario) {
            let script = format!("trap 'cat log >&9' EXIT\n{script}");
            for run in bash.run(&script).iter() {
                assert_eq!(run.stdout().matches("drop\n").count(), 1, "in:\n{script}");
            }
        }
    }
}
