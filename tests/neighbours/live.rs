//! Suggestions, late segments, refusals and keys that are passed on.

use crate::tools::*;
use bash_builtins_test::{CellColor, Terminal};

const TOOLS: [&str; 3] = [FZF, STARSHIP, ATUIN];

#[track_caller]
fn suggests(term: &mut Terminal, prompt: &str) {
    term.send("echo fr");
    term.expect_line(format!("{prompt} echo from history $((6 * 7))"));
    assert_eq!(
        term.style(term.cursor().0, prompt.len() + 1).color,
        CellColor::Indexed(2)
    );
    term.send("\x1b[C\r");
    term.expect("from history 42\n");
}

#[test]
fn the_examples_work_beside_all_tools() {
    let examples = examples()
        + "export GIT_PROMPT; history -s 'echo from history $((6 * 7))'
        sed -i s/SHOWN/GIT_PROMPT/ .config/starship.toml; git init -q -b topic project";
    in_both_orders(&TOOLS, &examples, |term| {
        suggests(term, ":>");
        term.run("cd project; (exit 3)");
        term.expect_line("topic *:3>");
        assert_eq!(term.screen().matches(":3>").count(), 1, "{}", term.screen());
        suggests(term, "topic *:3>");
        term.run("cd ..");
        term.expect_line(":>");
    });
}

#[test]
fn keys_are_passed_on_to_the_pickers() {
    let record =
        r#"atuin history end --exit 0 -- "$(atuin history start -- 'echo picked $((6 * 7))')""#;
    let plugin = plugin("'pass C-t' 'pass C-r' 'pass <enter>' 'pass <space>' decorate 'every 100'");
    bash(&[FZF, STARSHIP, ATUIN, record, &plugin, "RIGHT_a=right"]).terminal(|term| {
        term.run("touch only-file");
        term.send("echo got \x14");
        term.expect("only-file");
        term.send("only-f");
        term.expect(" 1/");
        term.send("\r");
        term.expect_line(format!("{:74}right", ":> echo got only-file"));
        term.send("\r");
        term.expect("got only-file\n");
        term.wait_for_prompt();
        term.send("\x12");
        term.expect("picked");
        term.send("\r");
        term.expect("picked 42\n");
    });
}

#[test]
fn a_command_is_refused_beside_all_tools() {
    in_both_orders(&TOOLS, &plugin("guard"), |term| {
        assert_eq!(term.run("touch no-a"), "refused \"touch no-a\"\n");
        term.expect_line(":1>");
        assert_eq!(term.run("ls"), "project\n");
    });
}
