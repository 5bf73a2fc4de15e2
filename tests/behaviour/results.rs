//! Results, subcommands, long options, captures and plain state.

use crate::support::{knowing, loading, transcript};
use bash_builtins_test::Bash;

fn with(builtins: &str) -> Bash {
    knowing(&["results"]).setup(format!("enable -f \"$RESULTS\" {builtins}"))
}

#[test]
fn values() {
    transcript(with("give fail alone"), "results");
}

#[test]
fn command_lines() {
    let bash = with("repo long own_help forward store loud alone");
    transcript(bash, "command_lines");
}

#[test]
fn capturing() {
    transcript(with("collect"), "capturing");
}

#[test]
fn plain_state() {
    transcript(knowing(&["results"]), "plain_state");
}

#[test]
fn the_example_capture() {
    transcript(loading(&["capture"]), "capture_example");
}

#[test]
fn an_iterator_is_printed_in_constant_memory() {
    let script = r#"
        peak() { local name; while read -r name REPLY _; do [[ $name == VmHWM: ]] && break; done </proc/$$/status; }
        for warm_up in 1 2; do give count 20000 >/dev/null; peak; before=$REPLY; done
        give count 200000 >/dev/null; peak; echo $((REPLY - before < 1000))
        give count -v all 200000; peak; echo $((REPLY - before < 1000))"#;
    with("give").run(script).stdout("1\n0\n");
}

#[test]
fn subcommands_long_options_and_variables_are_completed() {
    with("repo long store")
        .setup("my_variable=1")
        .terminal(|term| {
            for (typed, line) in [
                ("repo ch\t", "repo cherry-pick"),
                ("repo remote a\t", "repo remote add"),
                ("repo status --s\t", "repo status --short"),
                ("repo status -v my_v\t", "repo status -v my_variable"),
                ("repo remote prune --d\t", "repo remote prune --days"),
                ("long --dr\t", "long --dry-run"),
                ("long --level h\t", "long --level high"),
                ("long --all --level=l\t", "long --all --level=low"),
                ("store get -v my_v\t", "store get -v my_variable"),
            ] {
                term.send(typed);
                term.expect_line(format!("$ {line}"));
                term.send("\x15");
                term.expect_line("$");
            }
            term.send("repo st\t\t\t");
            term.expect("Put work aside.");
            term.expect("Show the status.");
            term.send("\x15repo status -\t\t");
            term.expect("Store the result in VAR");
        });
}
