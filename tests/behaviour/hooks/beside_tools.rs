//! What prompt tools do to `PROMPT_COMMAND`. `tests/neighbours` has the real ones.

use crate::support::{knowing, plugin};
use bash_builtins_test::Bash;

/// The plugin is loaded between two parts of an rc file.
fn between(before: &str, features: &str, after: &str) -> Bash {
    let load = format!("FEATURES=({features}); enable -f \"$PLUGIN_A\" plugin_a");
    knowing(&["plugin_a"])
        .setup(before)
        .setup(load)
        .setup(after)
}

#[test]
fn every_event_comes_once_after_a_tool_has_moved_prompt_command() {
    for tool in [
        r#"old=$PROMPT_COMMAND; tool() { eval "$old"; }; PROMPT_COMMAND=tool"#,
        r#"eval "tool() { true; $PROMPT_COMMAND; }"; PROMPT_COMMAND=tool"#,
        r#"old=$PROMPT_COMMAND; PROMPT_COMMAND='eval "$old"; eval "$old"'"#,
    ] {
        between(
            "PROMPT_COMMAND='echo mine'",
            "before after prompt 'show PWD'",
            tool,
        )
        .setup("PS1='${SHOWN##*/}$ '")
        .terminal(|term| {
            assert_eq!(term.screen().matches("a prompt").count(), 1, "{tool}");
            assert_eq!(
                term.run("cd /usr; false").replace("mine\n", ""),
                "a before \"cd /usr; false\" true\na after \"cd /usr; false\" 1\na prompt\n"
            );
            term.expect_line("usr$");
            assert_eq!(term.run("").replace("mine\n", ""), "a prompt\n");
            assert!(term.run("echo draws $DRAWS").contains("draws 3\n"));
            assert!(term.run("enable -d plugin_a").starts_with("a before"));
            assert_eq!(term.run("").replace("mine\n", ""), "");
        });
    }
}

#[test]
fn a_segment_shows_at_once_what_the_users_hook_has_set() {
    let functions = r#"_env_hook() { VALUE=${PWD##*/}; }; update() { _env_hook; }; build() { PS1="$SHOWN> "; }
        shown() { echo "$SHOWN"; }"#;
    for rc in [
        "PROMPT_COMMAND=update; PS1='${SHOWN}> '",
        "PROMPT_COMMAND='if :; then update; fi # note'; PS1='$SHOWN> '",
        "PROMPT_COMMAND=(update :); PS1='${SHOWN}> '",
        "PROMPT_COMMAND='update; build'",
        "PROMPT_COMMAND='update;PS1=\"$SHOWN> \"'",
        "PROMPT_COMMAND=_env_hook; PS1='$(shown)> '",
    ] {
        let saved = format!("{functions}\n{rc}; saved=$(declare -p PROMPT_COMMAND)");
        between(&saved, "'show VALUE'", "").terminal(|term| {
            for folder in ["usr", "etc"] {
                term.run(format!("cd /{folder}"));
                term.expect_line(format!("{folder}>"));
            }
            let end = r#"echo $DRAWS; enable -d plugin_a; [[ $(declare -p PROMPT_COMMAND) == "$saved" ]]; echo $?"#;
            assert_eq!(term.run(end), "3\n0\n", "{rc}");
        });
    }
}

#[test]
fn a_segment_is_still_drawn_if_the_users_code_is_broken() {
    between("PROMPT_COMMAND='fi'; PS1='${SHOWN}> '", "'show VALUE'", "").terminal(|term| {
        term.run("VALUE=new");
        term.expect_line("new>");
    });
}

#[test]
fn a_debug_trap_that_is_armed_at_the_end_sees_the_users_command_first() {
    let tool = r#"arm() { armed=1; }; PROMPT_COMMAND=arm; PS1='${SHOWN}$ '"#;
    let trap = r#"trap '[[ $armed ]] && echo "first: $BASH_COMMAND"; armed=' DEBUG"#;
    between(tool, "'show VALUE'", trap).terminal(|term| {
        assert_eq!(term.run("true one"), "first: true one\n");
    });
}

#[test]
fn a_child_without_the_plugin_notices_nothing() {
    let export = r#"export PROMPT_COMMAND='seen="$? ${PIPESTATUS[*]}"' PS0"#;
    let child = r#"child() { bash --norc --noediting -i 2>/dev/null <<<'(exit 4) | (exit 5)
        echo "seen $seen $(compgen -v __bash)."'; }"#;
    for (before, after) in [(export, ""), ("", export)] {
        between(before, "before 'show PWD'", after)
            .setup(child)
            .terminal(|term| {
                term.run(":");
                assert!(term.run("env | grep -c __bash").ends_with("\n0\n"));
                // An assignment shows our calls to the children of that very line.
                assert!(term.run("PROMPT_COMMAND+=' '; child").contains("\nseen 5 "));
                let beside = term.run("child");
                term.run("enable -d plugin_a");
                assert_eq!(
                    beside,
                    format!("a before \"child\" true\n{}", term.run("child"))
                );
                assert!(beside.contains("\nseen 5 "));
            });
    }
}

#[test]
fn readonly_variables_cost_one_warning() {
    const PROMPTS: &str = "PROMPT_COMMAND: readonly variable: prompt segments, and all hooks but BeforeCommand and Exit, will not work";
    const COMMANDS: &str =
        "PS0: readonly variable: BeforeCommand hooks will not run, and commands will not be timed";
    for (readonly, losses, events) in [
        (
            "PROMPT_COMMAND=:",
            PROMPTS.to_owned(),
            "a before \"false\" true\n",
        ),
        ("PS0", COMMANDS.to_owned(), "a after \"false\" 1\n"),
        ("PROMPT_COMMAND PS0", format!("{PROMPTS}; {COMMANDS}"), ""),
    ] {
        let rc = format!("readonly {readonly}; FEATURES=(before after segment 'key C-t')");
        knowing(&["plugin_a"]).setup(rc).terminal(|term| {
            let loaded = term.run(r#"enable -f "$PLUGIN_A" plugin_a; type -t plugin_a"#);
            assert_eq!(
                loaded,
                format!("bash: enable: warning: {losses}\nbuiltin\n")
            );
            term.run(":");
            assert_eq!(term.run("false"), events);
            assert!(!term.run("enable -d plugin_a").contains("bash"));
        });
    }
    plugin("after")
        .setup("readonly PROMPT_COMMAND PS0")
        .terminal(|term| {
            assert_eq!(term.screen(), "$");
            assert_eq!(term.run("false"), "a after \"false\" 1\n");
            assert_eq!(term.run("enable -d plugin_a"), "");
        });
}

#[test]
fn two_libraries_agree_on_where_their_calls_stand() {
    let rc = r#"update() { VALUE=$PWD; }; build() { PS1='$ '; }; PROMPT_COMMAND='update; build'; FEATURES=(prompt segment)
        enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b
        old=$PROMPT_COMMAND; tool() { eval "$old"; }; PROMPT_COMMAND='update;tool'"#;
    knowing(&["plugin_a", "plugin_b"])
        .setup(rc)
        .terminal(|term| {
            assert_eq!(term.run("saved=$PROMPT_COMMAND"), "a prompt\nb prompt\n");
            assert_eq!(
                term.run(r#"[[ $saved == "$PROMPT_COMMAND" ]]; echo $?"#),
                "0\na prompt\nb prompt\n"
            );
            assert_eq!(
                term.run("enable -d plugin_a plugin_b; echo $PROMPT_COMMAND"),
                "update;tool\n"
            );
        });
}

/// Like VS Code's, the trap takes the first command after a prompt for the user's.
#[test]
fn a_debug_trap_sees_no_command_on_an_empty_line() {
    let tool = r#"preexec() { [[ $at_prompt && $BASH_COMMAND != precmd ]] && echo "runs $BASH_COMMAND"; at_prompt=; }
        precmd() { at_prompt=1; }; trap preexec DEBUG"#;
    let replaces = format!(
        r#"{tool}; old=$PROMPT_COMMAND; precmd() {{ eval "$old"; at_prompt=1; }}; PROMPT_COMMAND=precmd"#
    );
    let appends = format!("{tool}; PROMPT_COMMAND+=$'\\nprecmd'");
    let scene = |bash: Bash| {
        let mut outputs = Vec::new();
        bash.terminal(|term| {
            outputs.push(["", "true", "", " ", "echo \x14a", "# note"].map(|line| term.run(line)));
        });
        outputs
    };
    for rc in [appends, replaces] {
        let expected = scene(knowing(&[]).setup(&rc));
        assert_eq!(expected[0][..2], ["", "runs true\n"]);
        for features in [
            "'show PWD' redraws 'pass C-t'",
            "redraws decorate guard 'every 20' 'pass <enter>'",
        ] {
            assert_eq!(
                scene(between(&rc, features, "")),
                expected,
                "{features} after {rc}"
            );
            assert_eq!(
                scene(between("", features, &rc)),
                expected,
                "{features} before {rc}"
            );
        }
    }
}
