//! Descriptions, order, matching and spaces.

use super::completes;
use crate::support::{knowing, plugin};
use bash_builtins_test::Terminal;

/// The rows that `keys` put between two prompts, and the line after them.
fn listing(term: &mut Terminal, keys: &str) -> Vec<String> {
    term.send(format!("\x0c{keys}"));
    term.wait_for_prompt();
    let rows = term
        .screen()
        .lines()
        .skip(1)
        .filter(|row| !row.is_empty())
        .map(String::from)
        .collect();
    term.send("\x15");
    rows
}

#[test]
fn descriptions_are_listed_and_never_inserted() {
    plugin("complete").terminal(|term| {
        let rows = listing(term, "deploy x verb \t\t");
        assert_eq!(
            rows[..2],
            ["bare", "start up  -- Run ?[2J$(touch pwned)/it"]
        );
        assert!(rows[2].starts_with("stat      -- long long") && rows[2].len() < 80);
        assert_eq!(
            rows[3..],
            ["stop      -- Halt it at once", "$ deploy x verb"]
        );
        completes(term, "deploy x verb s", "deploy x verb st|");
        completes(term, "deploy x verb sto", "deploy x verb stop |");
        // A listing after a completion that has failed.
        let rows = listing(term, "deploy x verb stoq\t\x7f\x1b?");
        assert_eq!(rows, ["stop  -- Halt it at once", "$ deploy x verb sto"]);

        term.run("bind 'set show-all-if-ambiguous on'");
        let rows = listing(term, "deploy x verb s\t");
        assert_eq!(
            rows[2..],
            ["stop       -- Halt it at once", "$ deploy x verb st"]
        );
        completes(term, "deploy x verb star", r"deploy x verb start\ up |");
        term.run("bind 'TAB: menu-complete'");
        completes(term, "deploy x verb s", r"deploy x verb start\ up |");
    });
}

#[test]
fn doc_comments_describe_options_and_subcommands() {
    knowing(&["functions"])
        .setup("enable -f \"$FUNCTIONS\" copy tool")
        .terminal(|term| {
            let rows = listing(term, "copy -\t\t");
            assert!(
                rows.contains(&"-v      -- Say more, over two lines.".into()),
                "{rows:?}"
            );
            let rows = listing(term, "copy -w \t\t");
            assert_eq!(rows[0], "always     -- Even if it is the same.");
            let rows = listing(term, "tool -\t\t");
            assert!(rows.contains(&"--verbose  -- Say more".into()), "{rows:?}");
            let rows = listing(term, "tool \t\t");
            assert!(rows.contains(&"install  -- Install one".into()), "{rows:?}");
        });
}

#[test]
fn an_action_keeps_its_order_and_its_matching() {
    plugin("complete").terminal(|term| {
        for keys in ["\t\t", "\t"] {
            let rows = listing(term, &format!("deploy x host bw{keys}"));
            assert_eq!(rows, ["us-web  eu-web", "$ deploy x host bw"]);
            // What these two share is not what was typed.
            let rows = listing(term, &format!("deploy x host -sb{keys}"));
            assert!(
                rows[0].starts_with("us-web ") && rows[1] == "$ deploy x host -sb",
                "{rows:?}"
            );
            completes(term, "deploy x host xl", r"deploy x host us-mail\ box |");
            completes(term, "deploy x host 'xl", "deploy x host 'us-mail box' |");
            term.run("bind 'set show-all-if-ambiguous on'");
        }
        completes(term, "deploy x user r", "deploy x user root@|");
    });
}

#[test]
fn readlines_settings_for_case_are_honoured() {
    let setup = "touch Édith.txt Makefile makeup 'Ab c' 'aB(d' my_file; My_Function() { :; }";
    plugin("complete").setup(setup).terminal(|term| {
        completes(term, "deploy ST", "deploy ST|");
        term.run("bind 'set completion-ignore-case on'");
        completes(term, "deploy ST", "deploy start-a |");
        completes(term, "deploy x -f éd", "deploy x -f Édith.txt |");
        completes(term, "deploy x -f ma", "deploy x -f make|");
        completes(term, "deploy x -f A", "deploy x -f Ab|");
        completes(term, "deploy x -c my_fu", "deploy x -c My_Function |");
        term.run("bind 'set completion-map-case on'");
        completes(term, "deploy x -f my-", "deploy x -f my_file |");
    });
}
