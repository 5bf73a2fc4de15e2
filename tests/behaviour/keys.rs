//! Key bindings, with real keys.

mod passing_on;
mod unfinished;

use crate::support::{announce_unchecked, knowing, plugin};

#[test]
fn each_notation_binds_its_key() {
    let keys = [
        ("C-l", "\x0c"),
        ("A-<tab>", "\x1b\t"),
        ("C-x C-r", "\x18\x12"),
        ("C-A-e", "\x1b\x05"),
        ("<f5>", "\x1b[15~"),
        ("C-<left>", "\x1b[1;5D"),
        ("S-<tab>", "\x1b[Z"),
        ("Meta-Rubout", "\x1b\x7f"),
        (r"\C-xq", "\x18q"),
        (r"\M-j", "\x1bj"),
        (r#""\e[A""#, "\x1b[A"),
    ];
    let features: String = keys
        .iter()
        .map(|(key, _)| format!("'key {key}' "))
        .collect();
    plugin(&features).terminal(|term| {
        for (number, (_, sent)) in keys.iter().enumerate() {
            term.send(format!("\x15{number:02}{sent}"));
            term.expect_line(format!("$ {number:02}<a2é>"));
        }
    });
}

#[test]
fn the_cursor_is_right_among_multibyte_characters() {
    plugin("'key C-t'").terminal(|term| {
        term.send("ééxé\x02\x02\x14|");
        term.expect_line("$ éé<a4é>|xé");
    });
}

#[test]
fn it_binds_in_vi_mode() {
    knowing(&["plugin_a"])
        .setup("set -o vi; FEATURES=('key C-t'); enable -f \"$PLUGIN_A\" plugin_a")
        .terminal(|term| {
            term.send("x\x14");
            term.expect_line("$ x<a1é>");
        });
}

#[test]
fn two_libraries_give_back_each_kind_of_binding_in_either_order() {
    let user = r#"bind '"\C-xm": "ma\"cro"'; bind -x '"\C-xc": READLINE_LINE="co\"de"'; FEATURES=('key C-t' 'key C-x m' 'key C-x c' 'key C-x n')"#;
    for (first, second) in [("a", "b"), ("b", "a")] {
        knowing(&["plugin_a", "plugin_b"])
            .setup(user)
            .terminal(|term| {
                term.run("{ bind -p; bind -s; } >before");
                term.run(r#"enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#);
                term.run(format!("enable -d plugin_{first}"));
                term.send("\x18c");
                term.expect_line(format!("$ <{second}0é>"));
                term.send("\x15");
                term.run(format!("enable -d plugin_{second}"));
                assert_eq!(
                    term.run("{ bind -p; bind -s; } | diff before -; compgen -v __bash"),
                    ""
                );
                term.send("\x18m\x14");
                term.expect_line("$ ma\"cor");
                term.send("\x18c");
                term.expect_line("$ co\"de");
            });
    }
}

#[test]
fn a_binding_that_the_user_has_made_since_stays() {
    plugin("'key C-t'").terminal(|term| {
        term.run(r#"bind '"\C-t": "mine"'; enable -d plugin_a"#);
        term.send("\x14");
        term.expect_line("$ mine");
    });
}

#[test]
fn a_handler_may_panic_or_unload_its_library() {
    plugin("'key C-t' 'key C-o'").terminal(|term| {
        term.run("AT_KEY=panic; false");
        term.send("\x14");
        term.expect("key C-t: switched off after a panic");
        term.send("\x14");
        assert_eq!(term.run("echo $?; AT_KEY='enable -d plugin_a'"), "1\n");
        term.send("\x0f");
        term.expect_line("$ <a0é>");
        assert!(!term.screen().contains("not found"), "{}", term.screen());
        term.send("\x15");
        assert_eq!(term.run("type -t plugin_a || echo gone"), "gone\n");
    });
}

#[test]
fn the_binding_of_a_prefix_may_unload_the_library_that_has_the_doubled_key() {
    let user = r#"bind '"\C-ob": "x"'; bind -x '"\C-o": enable -d plugin_a; echo GO''NE'
        FEATURES=('key C-o C-o'); enable -f "$PLUGIN_A" plugin_a"#;
    knowing(&["plugin_a"]).setup(user).terminal(|term| {
        if term.version() < (5, 1) {
            return announce_unchecked(
                "a command that is bound to a prefix, which bash cannot run before 5.1",
            );
        }
        term.send("\x0f");
        term.expect("GONE\n");
        term.send("\x0f\x0f");
        assert!(term.run("\x15echo alive").ends_with("alive\n"));
    });
}

#[test]
fn text_beyond_ascii_and_the_start_of_other_keys_come_back() {
    let user = r#"bind '"\C-o": "mé€"'; bind -x '"\C-t": READLINE_LINE+=cé€'
        FEATURES=('key C-o' 'key C-t' 'key C-x')"#;
    knowing(&["plugin_a"]).setup(user).terminal(|term| {
        term.run("{ bind -p; bind -s; } >before");
        term.run(r#"enable -f "$PLUGIN_A" plugin_a; enable -d plugin_a"#);
        let left = "{ bind -p; bind -s; } | diff before -; bind -X | grep __bash";
        assert_eq!(term.run(left), "");
        term.send("\x0f\x14");
        term.expect_line("$ mé€cé€");
    });
}

#[test]
fn a_binding_survives_a_change_of_the_editing_mode() {
    plugin("'key C-t'").terminal(|term| {
        for mode in ["vi", "emacs"] {
            term.run(format!("set -o {mode}"));
            term.send("x\x14");
            term.expect_line("$ x<a1é>");
            term.send("\x15");
        }
    });
}

#[test]
fn each_keymap_has_its_own_handler_and_gets_its_key_back() {
    let user = r#"state() { for map in emacs vi-insert vi-command; do bind -m $map -p; done; }; state >before
        FEATURES=('key-in emacs C-t' 'key-in insert C-t' 'key-in command C-t' 'key C-o')
        enable -f "$PLUGIN_A" plugin_a"#;
    knowing(&["plugin_a"]).setup(user).terminal(|term| {
        term.send("\x14");
        term.expect_line("$ Emacs");
        term.send("\x15");
        term.run("set -o vi");
        term.send("\x14");
        term.expect_line("$ ViInsert");
        term.send("\x1b0\x14");
        term.expect_line("$ ViCommand");
        term.send("S");
        assert_eq!(term.run("enable -d plugin_a; state | diff before -"), "");
    });
}

#[test]
fn a_handler_accepts_the_line() {
    for mode in ["emacs", "vi"] {
        plugin("after 'accept C-t' 'accept <enter>' 'accept C-j'")
            .setup(format!("set -o {mode}"))
            .terminal(|term| {
                // The second line is typed ahead.
                term.send("ABBR one\x14ABBR two\r");
                term.expect("expanded one\na after \"echo expanded one\" 0\n");
                term.expect("expanded two\na after \"echo expanded two\" 0\n");
                term.wait_for_prompt();
                assert!(
                    term.screen()
                        .starts_with("$ echo expanded one\nexpanded one\n"),
                    "{}",
                    term.screen()
                );
                term.run("AT_KEY=fail");
                term.send("ABBR\x14");
                term.expect("key C-t: as asked");
                term.expect_line("$ ABBR");
            });
    }
}

#[test]
fn a_handler_cancels_the_command() {
    plugin("prompt 'cancel C-t'").terminal(|term| {
        term.run("(exit 3)");
        term.send("touch ran\x14");
        term.expect("a prompt\n");
        assert_eq!(term.run("echo $?"), "3\na prompt\n");
        term.send("if touch ran\rthen :\x14");
        term.expect("a prompt\n");
        term.expect_line("$");
        assert_eq!(
            term.run("ls; compgen -v READLINE; stty -a | grep -o ' -\\?echo '"),
            " echo \na prompt\n"
        );
    });
}

#[test]
fn a_handler_prints_and_has_the_prompt_redrawn() {
    let setup = r#"mkdir one two; cd one; PROMPT_COMMAND='n=$((n + 1))'; PS1='\[\e[1m\]top $n $?\n${SEGMENT}\[\e[m\]> '"#;
    plugin("segment 'redraw C-t'")
        .setup(setup)
        .terminal(|term| {
            term.run("AT_KEY='cd ../two'; (exit 3)");
            term.send("echo $?\x02\x14");
            term.expect_line("two> echo $?");
            assert!(
                term.screen()
                    .ends_with("(exit 3)\nprinted\ntop 3 3\ntwo> echo $?"),
                "{}",
                term.screen()
            );
            assert_eq!(term.cursor().1, "two> echo $".len());
            assert_eq!(term.run(""), "3\n");
        });
}

#[test]
fn a_prompt_of_several_rows_is_redrawn_in_place() {
    let setup = r#"FEATURES=(redraws 'quiet-redraw C-t'); enable -f "$PLUGIN_B" plugin_b
        FEATURES=(redraws); enable -f "$PLUGIN_A" plugin_a
        printf -v full '%080d'; PS1='$full\r0\n${full}x\n\n$REDRAWS_a $REDRAWS_b \#> '"#;
    knowing(&["plugin_a", "plugin_b"])
        .setup(setup)
        .terminal(|term| {
            term.run(r"printf '\e[H\e[2Jabove\n'");
            term.send("typed\x14\x14");
            term.expect_line("nnrr nnrr 2> typed");
            let full = "0".repeat(80);
            assert_eq!(
                term.screen(),
                format!("above\n{full}\n{full}\nx\n\nnnrr nnrr 2> typed")
            );
        });
}
