//! Several handlers on one key, and readline's own functions.

use crate::support::{knowing, plugin};

#[test]
fn a_key_goes_from_the_newest_handler_to_what_it_did_before() {
    let setup = r#"bind '"\C-xm": "macro"'; bind -x '"\C-xc": READLINE_LINE+="code$READLINE_POINT"'
        FEATURES=('pass C-x m' 'pass C-x c' 'pass C-b' 'pass é' 'pass C-o' 'key C-t' 'pass C-t') ADD_a=a ADD_b=b
        enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    knowing(&["plugin_a", "plugin_b"])
        .setup(setup)
        .terminal(|term| {
            for (keys, shown) in [
                ("\x18m", "bamacro"),
                ("\x18c", "bacode2"),
                ("\x02|", "b|a"),
                ("é", "baé"),
                ("\x14", "b<b1é>"),
            ] {
                term.send(format!("\x05\x15{keys}"));
                term.expect_line(format!("$ {shown}"));
            }
        });
}

#[test]
fn a_handler_that_prints_nothing_leaves_the_screen_alone() {
    for terminal in ["xterm", "dumb"] {
        plugin("'pass +'").terminal(|term| {
            term.run(format!(
                "TERM={terminal}; bind 'set enable-bracketed-paste on'"
            ));
            term.send("printf 'Names: '; ADD_a=, read -e -p '>' names\r");
            term.expect_line("Names: >");
            term.send("a+b+c");
            term.expect_line("Names: >a,+b,+c");
        });
    }
}

#[test]
fn a_function_that_is_repeated_knows_it() {
    let setup = r#"FEATURES=('pass <tab>'); enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    let bash = knowing(&["plugin_a", "plugin_b"]).setup(setup);
    bash.file("file1", "").file("file2", "").terminal(|term| {
        term.send("ls file\t");
        term.wait_for_prompt();
        assert_eq!(term.screen(), "$ ls file");
        term.send("\t");
        term.expect("file1  file2");
    });
}

#[test]
fn after_a_panic_the_key_does_what_it_did_before() {
    plugin("'accept <enter>' 'key C-l' 'key <space>'")
        .setup("AT_KEY=panic")
        .terminal(|term| {
            assert_eq!(term.run("echo a"), "a\n");
            assert_eq!(term.run("echo b"), "b\n");
            term.send("\x0c");
            term.wait_for_prompt();
            for key in ["<space>", "<enter>", "C-l"] {
                let message = format!("key {key}: switched off after a panic\n");
                assert!(term.screen().contains(&message), "{}", term.screen());
            }
            assert!(term.screen().contains("\nin AT_KEY\n"), "{}", term.screen());
            term.send("\x0c");
            term.wait_for_prompt();
            assert_eq!(term.screen(), "$");
        });
}

#[test]
fn a_handler_runs_readline_functions_by_name() {
    plugin("'functions C-t'").terminal(|term| {
        term.run("FUNCTIONS=(backward-word upcase-word)");
        term.send("one two three\x1b2\x14");
        term.expect_line("$ one TWO THREE");
        // This one jumps out of the key's function.
        term.run("\x15FUNCTIONS=(abort beginning-of-line)");
        term.send("a\x14b");
        term.expect_line("$ ab");
        term.run("\x15FUNCTIONS=(no-such-thing)");
        term.send("kept\x14");
        term.expect("no-such-thing: no such readline function\n");
        term.expect_line("$ kept");
        term.run("\x15FUNCTIONS=(previous-history end-of-line)");
        term.send("\x14");
        term.expect_line("$ FUNCTIONS=(previous-history end-of-line)");
    });
}

#[test]
fn the_older_library_has_its_key_again_when_the_newer_is_unloaded() {
    let setup = r#"FEATURES=('pass <space>'); enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    for gone in ["a", "b"] {
        knowing(&["plugin_a", "plugin_b"])
            .setup(setup)
            .terminal(|term| {
                term.run(format!("enable -d plugin_{gone}; ADD_a=a ADD_b=b"));
                let left = if gone == "a" { "b" } else { "a" };
                assert_eq!(term.run("echo\x16 '\r '"), format!("\n{left} \n"));
            });
    }
}

#[test]
fn more_keys_than_there_are_functions_work() {
    let setup = r#"for key in {a..l}{a..z}; do FEATURES+=("key-in emacs C-x ${key:0:1} ${key:1}"); done
        enable -f "$PLUGIN_A" plugin_a"#;
    let bash = knowing(&["plugin_a"]).timeout(std::time::Duration::from_secs(300));
    bash.setup(setup).terminal(|term| {
        for key in ["aa", "lz", "ab", "aa", "cf"] {
            term.send(format!("\x15{key}\x18{key}!"));
            term.expect_line("$ Emacs!");
        }
    });
}

#[test]
fn cancelling_gives_back_keys_hooks_segments_and_rules() {
    let state = "{ bind -p; bind -X | grep __bash; complete -p; echo \"${PROMPT_COMMAND-}${PS0-}${SEGMENT-}\"; }";
    plugin("").terminal(|term| {
        term.run(format!("{state} >before"));
        term.run("plugin_a 'cancellable key C-t,before,segment,rule git,decorate,guard,every 5'");
        term.send("\x14");
        term.expect_line("$ <a0é>");
        term.run("\x15plugin_a take-back; plugin_a take-back");
        assert_eq!(term.run(format!("{state} | diff before -")), "");
        // What fails half way leaves nothing behind.
        term.run("plugin_a 'cancellable key C-t,before,fail'");
        assert_eq!(term.run(format!("{state} | diff before -")), "");
    });
}
