//! Events, segments and keys.

use crate::tools::*;
use bash_builtins_test::Terminal;

const ALLOW: &str = "direnv allow project";

fn each_event_comes_once(term: &mut Terminal) {
    assert_eq!(term.screen().matches("a prompt").count(), 1);
    assert_eq!(
        term.run("(exit 3)"),
        "a before \"(exit 3)\" true\na after \"(exit 3)\" 3\na prompt\n"
    );
    assert_eq!(term.run(""), "a prompt\n");
}

#[test]
fn starship_shows_a_segment_and_the_status() {
    let plugin = plugin("before after prompt 'show STAGE'") + "; export SHOWN";
    for user in ["", "PROMPT_COMMAND=(true true)"] {
        bash(&[user, "STAGE=first", &plugin, STARSHIP])
            .terminal(|term| term.expect_line("first:>"));
    }
    in_both_orders(&[STARSHIP], &plugin, |term| {
        each_event_comes_once(term);
        term.run("STAGE=one; (exit 4)");
        term.expect_line("one:4>");
        assert!(
            term.run("enable -d plugin_a; (exit 5)")
                .starts_with("a before")
        );
        term.expect_line(":5>");
        assert_eq!(term.run(":"), "");
    });
}

#[test]
fn a_segment_shows_at_once_what_direnv_has_set() {
    let plugin = plugin("'show STAGE'") + "; PS1='${SHOWN}> '";
    in_both_orders(&[ALLOW, DIRENV], &plugin, |term| {
        term.run("cd project");
        term.expect_line("live>");
        term.run("cd ..");
        term.expect_line(">");
        assert_eq!(term.run("echo $DRAWS"), "3\n");
    });
}

#[test]
fn all_at_once_with_the_plugin_anywhere() {
    let plugin =
        plugin("before after prompt job missing 'show STAGE' 'key C-x t'") + "; export SHOWN";
    // Atuin comes after starship, which would take its arrays for bash-preexec.
    let tools = [COMPLETION_2_16, FZF, STARSHIP, ZOXIDE, DIRENV, ATUIN];
    for position in [0, 3, 4, 6] {
        let rc = [&[ALLOW], &tools[..position], &[&plugin], &tools[position..]].concat();
        eprintln!("with {rc:#?}");
        bash(&rc).terminal(|term| {
            each_event_comes_once(term);
            term.run("cd project; (exit 2)");
            term.expect_line("live:2>");
            term.run("cd /");
            term.expect_line(":>");
            // Zoxide has seen the folder, and has no complaint.
            assert_eq!(term.run("z proj").lines().count(), 3);
            term.expect_line("live:>");
            assert!(
                term.run("false & wait; gti")
                    .contains("a missing #1 \"gti\" []\n")
            );
            assert!(term.screen().contains("a job \"false\" 1"));
            term.send("\x18t");
            term.expect_line("live:127> <a0é>");
        });
    }
}

#[test]
fn a_command_that_atuins_picker_runs_sends_both_events() {
    let record =
        r#"atuin history end --exit 0 -- "$(atuin history start -- 'echo picked; (exit 6)')""#;
    in_both_orders(&[ATUIN, record], &plugin("before after prompt"), |term| {
        each_event_comes_once(term);
        term.send("\x12");
        term.expect("picked;");
        term.send("\r");
        term.expect("a before \"echo picked; (exit 6)\" true\npicked\na after \"echo picked; (exit 6)\" 6\na prompt\n");
        // Atuin leaves bracketed paste off, by which `run` would know the prompt.
        term.send(":\r");
        term.expect(":\na before \":\" true\na after \":\" 0\na prompt\n");
        assert!(
            term.run("enable -d plugin_a; echo ${preexec_functions[*]}")
                .ends_with("\n__atuin_preexec\n")
        );
    });
}
