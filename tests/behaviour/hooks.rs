//! Hooks and prompt segments, in a real terminal.

mod beside_tools;
mod editor;
mod jobs_and_typos;

use crate::session::Session;
use crate::support::{knowing, plugin};
use bash_builtins_test::Bash;

#[test]
fn set_x_shows_only_the_users_commands() {
    for rc in [":", "PROMPT_COMMAND=true"] {
        let scene = |bash: Bash| {
            let mut outputs = Vec::new();
            bash.terminal(|term| {
                outputs
                    .push(["set -x", "", "echo a", "set +x", "echo b"].map(|line| term.run(line)));
            });
            outputs
        };
        let load = format!(r#"{rc}; FEATURES=(count redraws); enable -f "$PLUGIN_A" plugin_a"#);
        assert_eq!(
            scene(knowing(&["plugin_a"]).setup(load)),
            scene(knowing(&[]).setup(rc))
        );
    }
}

#[test]
fn events_come_in_order_and_once() {
    plugin("before after cd exit")
        .setup("cd /; HISTCONTROL=ignorespace")
        .terminal(|term| {
            term.run(":");
            assert_eq!(
                term.run("echo x | (exit 3)"),
                "a before \"echo x | (exit 3)\" true\na after \"echo x | (exit 3)\" 3\n"
            );
            assert_eq!(term.run(""), "");
            assert_eq!(
                term.run(" cd usr"),
                "a before \" cd usr\" false\na after \" cd usr\" 0\na from / to /usr\n"
            );
            assert_eq!(term.run(r#": "${PS0@P}""#).lines().count(), 2);
            term.send("if true\rthen :; fi\r");
            term.expect(
                "a before \"if true; then :; fi\" true\na after \"if true; then :; fi\" 0\n",
            );
            term.send("exit 4\r");
            term.expect("a exit\n");
            assert_eq!(term.wait_for_exit(), 4);
        });
}

#[test]
fn the_users_status_and_prompt_commands_are_undisturbed() {
    const REPORT: &str = r#"'echo "seen $? $_ ${PIPESTATUS[*]}"'"#;
    for user in [
        format!("PROMPT_COMMAND={REPORT}"),
        format!("PROMPT_COMMAND=({REPORT} 'n=1')"),
    ] {
        let setup = format!(
            "{user}; PS0='ps0 '; trap 'echo err' ERR; saved=$(declare -p PROMPT_COMMAND PS0; trap -p)"
        );
        let bash = knowing(&["plugin_a"])
            .setup(setup)
            .setup("FEATURES=(code); enable -f \"$PLUGIN_A\" plugin_a");
        bash.setup("BEFORE='true | true; : b' AT_PROMPT='true | true | true; : p'").terminal(|term| {
            assert_eq!(term.run(": last; (exit 2) | (exit 3) && :"), "ps0 seen 3 last 2 3\n");
            assert_eq!(term.run(r#"echo "$? $_ ${PIPESTATUS[*]}""#), "ps0 3 last 2 3\nseen 0 3 last 2 3 0\n");
            let same = r#"enable -d plugin_a; [[ $(declare -p PROMPT_COMMAND PS0; trap -p) == "$saved" ]]; : $?"#;
            term.run(same);
            assert_eq!(term.run(""), "seen 0 0 0\n");
        });
    }
}

#[test]
fn it_survives_what_users_do_to_prompt_command() {
    plugin("after").terminal(|term| {
        let changes = [
            r#"PROMPT_COMMAND="$PROMPT_COMMAND;:""#,
            r#"PROMPT_COMMAND="true; $PROMPT_COMMAND""#,
            r#"PROMPT_COMMAND=(true "${PROMPT_COMMAND[@]}")"#,
            "unset PROMPT_COMMAND",
            "PS0=; enable -n plugin_a",
            "shopt -u promptvars",
            "shopt -s promptvars; set -u",
        ];
        for change in changes {
            term.run(change);
            term.run(":");
            assert_eq!(
                term.run("(exit 3)"),
                "a after \"(exit 3)\" 3\n",
                "after {change}"
            );
        }
    });
}

#[test]
fn two_libraries_unload_in_either_order() {
    for (first, second) in [("a", "b"), ("b", "a")] {
        let bash = knowing(&["plugin_a", "plugin_b"]).setup("PROMPT_COMMAND=:; FEATURES=(after)");
        bash.setup(r#"enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#)
            .terminal(|term| {
                assert_eq!(
                    term.run("false"),
                    "a after \"false\" 1\nb after \"false\" 1\n"
                );
                term.run(format!("enable -d plugin_{first}"));
                assert_eq!(term.run("false"), format!("{second} after \"false\" 1\n"));
                term.run(format!("enable -d plugin_{second}"));
                let left = r#"show PROMPT_COMMAND PS0; compgen -v __bash; mapped "$PLUGIN_A""#;
                assert_eq!(
                    term.run(left),
                    "declare -- PROMPT_COMMAND=\":\"\nPS0: none\nunmapped\n"
                );
            });
    }
}

#[test]
fn a_panic_is_reported_once_and_an_error_each_time() {
    plugin("code").terminal(|term| {
        assert_eq!(
            term.run("AT_PROMPT=fail"),
            "bash: BeforePrompt hook: as asked\n"
        );
        assert_eq!(term.run(":"), "bash: BeforePrompt hook: as asked\n");
        assert!(
            term.run("AT_PROMPT=panic")
                .ends_with("bash: BeforePrompt hook: switched off after a panic\n")
        );
        assert_eq!(term.run("BEFORE='echo alive'"), "");
        assert_eq!(term.run(":"), "alive\n");
    });
}

#[test]
fn a_hook_may_unload_its_library_fork_or_jump() {
    for hook in ["AT_PROMPT", "BEFORE"] {
        plugin("code after")
            .setup("declare -i n; divide() { n=1/0; }")
            .terminal(|term| {
                for code in [
                    "(exit 1); : $(:) | cat",
                    "divide",
                    "break 9",
                    "enable -d plugin_a",
                ] {
                    term.run(format!("{hook}='{hook}=:; {code}'"));
                    term.run(":");
                    assert!(
                        term.run("echo alive").starts_with("alive\n"),
                        "{hook}: {code}"
                    );
                }
                assert_eq!(
                    term.run("show PROMPT_COMMAND PS0; compgen -v __bash"),
                    "PROMPT_COMMAND: none\nPS0: none\n"
                );
            });
        plugin("code").terminal(|term| {
            term.send(format!("{hook}='exit 6'\r:\r"));
            assert_eq!(term.wait_for_exit(), 6);
        });
    }
}

#[test]
fn a_failed_load_undoes_everything() {
    let bash = knowing(&["plugin_a"]).setup("complete -W x deploy; state() { complete -p; bind -p; bind -X | grep for; compgen -v -A function __; show PS0 PROMPT_COMMAND SEGMENT; }");
    bash.terminal(|term| {
        term.run(
            "state >before; FEATURES=(after exit segment 'key C-t' complete complete-any fail)",
        );
        assert!(
            term.run(r#"enable -f "$PLUGIN_A" plugin_a"#)
                .contains("plugin_a: error: as asked")
        );
        assert_eq!(
            term.run(r#"state | diff before -; mapped "$PLUGIN_A""#),
            "unmapped\n"
        );
    });
}

#[test]
fn a_segment_stays_text_and_its_colours_take_no_room() {
    let setup = r#"mkdir '$(touch ran)\u' $'a\e]0;x\a'; cd '$(touch ran)\u'; PS1='${SEGMENT}> '"#;
    plugin("segment").setup(setup).terminal(|term| {
        term.expect_line(r"$(touch ran)\u>");
        // Readline moves by its own count of the prompt when the line wraps.
        term.send(format!("{}\x01", "x".repeat(70)));
        term.wait_for_prompt();
        assert_eq!(term.cursor().1, r"$(touch ran)\u> ".len());
        assert_eq!(term.screen().lines().next().unwrap().len(), 80);
        term.send("\x0b");
        assert_eq!(term.run("ls; cd ../a*"), "");
        term.expect_line("a?]0;x?>");
    });
}

#[test]
fn cmdtime_times_lists_completes_and_recalls() {
    let setup = r#"CMDTIME_THRESHOLD=250; PS1='${CMDTIME_PROMPT}$ '; HISTCONTROL=ignorespace; enable -f "$CMDTIME" cmdtime"#;
    knowing(&["cmdtime"]).setup(setup).terminal(|term| {
        term.run("cmdtime -c");
        term.run("sleep 0.3");
        assert!(
            term.screen().trim_end().ends_with("s $"),
            "{}",
            term.screen()
        );
        assert_eq!(term.run("((CMDTIME >= 300)) && echo slow"), "slow\n");
        term.run(" CMDTIME_THRESHOLD=100000");

        // On a busy machine any line may be the slowest. Those after a space are not kept.
        let list = term.run(" cmdtime -u ms");
        let rows = list
            .lines()
            .map(|row| row.trim_start().split_once("ms  ").unwrap());
        let rows: Vec<(u32, &str)> = rows
            .map(|(time, line)| (time.parse().unwrap(), line))
            .collect();
        assert!(
            rows.len() == 3 && rows.is_sorted_by(|a, b| a.0 >= b.0),
            "{list}"
        );
        assert!(
            rows.iter()
                .any(|&(time, line)| time >= 300 && line == "sleep 0.3"),
            "{list}"
        );
        let first = list.split_inclusive('\n').next().unwrap();
        assert_eq!(term.run(" cmdtime -n 1 -u ms"), first);
        term.send("cmdtime -u a\t");
        term.expect_line("$ cmdtime -u auto");
        term.send("\x18t");
        term.expect_line(format!("$ {}", rows[0].1));
    });
}

#[test]
fn break_and_continue_in_a_handler_see_no_loop() {
    plugin("code complete 'key C-t'").terminal(|term| {
        for (hook, keys) in [
            ("AT_PROMPT", ""),
            ("AT_KEY", "\x14"),
            ("AT_TAB", "deploy x -x \t"),
        ] {
            for code in ["continue", "break"] {
                term.send(format!("{hook}='{hook}=:; {code}'\r{keys}"));
                term.expect(format!("{code}: only meaningful in a"));
                term.send("\x15echo $((6 * 7))\r");
                term.expect("42\n");
            }
        }
    });
}

#[test]
fn a_line_that_ctrl_c_stops_in_a_hook_lends_nothing_to_the_next() {
    plugin("code before after").terminal(|term| {
        let session = Session::of(term);
        term.run(r#"BEFORE='BEFORE=:; sh -c "echo waiting; exec sleep 1000"'"#);
        term.send("echo one\r");
        term.expect("waiting\n");
        session.wait_until_blocked();
        term.send("\x03");
        term.wait_for_prompt();
        assert_eq!(
            term.run("echo two"),
            "a before \"echo two\" true\ntwo\na after \"echo two\" 0\n"
        );
    });
}

#[test]
fn without_line_editing_a_private_line_is_not_taken_for_the_last_one() {
    plugin("after")
        .setup("HISTCONTROL=ignorespace")
        .terminal(|term| {
            term.send("set +o emacs\r");
            term.expect("a after \"set +o emacs\" 0\n");
            term.send(" (exit 3)\r");
            term.expect("a after \"\" 3\n");
        });
}

#[test]
fn a_second_load_puts_back_what_the_rc_file_has_reset() {
    let rc = r#"PROMPT_COMMAND=:; PS0=; bind '"\C-t": "mine"'; complete -W mine deploy
        FEATURES=(after complete 'key C-t'); enable -f "$PLUGIN_A" plugin_a"#;
    knowing(&["plugin_a"]).file("rc", rc).terminal(|term| {
        term.run(". ./rc");
        term.run(". ./rc");
        assert_eq!(term.run("false"), "a after \"false\" 1\n");
        term.send("deploy s\t\x14");
        term.expect_line("$ deploy start-a <a15é>");
        term.send("\x15");
        term.run("enable -d plugin_a");
        assert_eq!(term.run("complete -p"), "complete -W 'mine' deploy\n");
        term.send("\x14");
        term.expect_line("$ mine");
    });
}

#[test]
fn sequences_for_colours_character_sets_and_links_take_no_room() {
    let setup = r#"TEXT=$'\e[1m\e[Ka\e(B\e[mb\e[m\017c\e]8;;file:///x\e\\d\e]8;;\ae\e[6n\e]8;;\n'; TEXT=${TEXT%?}; PS1='${SHOWN}> '"#;
    plugin("'show TEXT'").setup(setup).terminal(|term| {
        const SHOWN: &str = "abcde?[6n?]8;;> ";
        term.expect_line(SHOWN);
        term.send(format!("{}\x01", "x".repeat(70)));
        term.wait_for_prompt();
        assert_eq!(term.cursor().1, SHOWN.len());
        term.send("\x0b");
        let kept =
            r#"kept=${SHOWN//[$'\1\2']}; [[ ${kept%%\?*} == "${TEXT%%$'\e[6n'*}" ]]; echo $?"#;
        assert_eq!(term.run(kept), "0\n");
    });
}
