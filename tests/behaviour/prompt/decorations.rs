//! Suggestions, styles, and the right and the short prompt.

use super::{after, colors};
use crate::support::plugin;
use bash_builtins_test::{Bash, CellColor, CellStyle};

fn decorated(setup: &str) -> Bash {
    plugin("decorate").setup(setup)
}

#[test]
fn a_suggestion_is_only_shown() {
    decorated(r"HINT_a=$'$(touch ran)\e[2J'").terminal(|term| {
        assert_eq!(after(term, "echo a"), "$ echo a$(touch ran)");
        assert_eq!(
            (&*colors(term, 0), term.cursor()),
            ("........888888888888", (0, 8))
        );
        assert_eq!(after(term, "\x02"), "$ echo a");
        assert_eq!(after(term, "\x05\r"), "$ echo a\na\n$ $(touch ran)");
        term.send("\x03");
        term.expect("^C\n$ ");
        assert_eq!(
            after(term, "HINT_a=; ls\r"),
            "$ echo a\na\n$ ^C\n$ HINT_a=; ls\n$"
        );
    });
}

#[test]
fn a_suggestion_is_cut_at_the_end_of_the_last_row() {
    decorated("HINT_a=日本語").terminal(|term| {
        term.run("seq 30");
        let line = "x".repeat(73);
        assert!(after(term, &line).ends_with(&format!("30\n$ {line}日本")));
        assert!(after(term, "xxxx").ends_with(&format!("30\n$ {line}xxxx")));
        assert!(after(term, "xy").ends_with(&format!("30\n$ {line}xxxxx\ny日本語")));
    });
}

#[test]
fn styles_follow_the_text() {
    decorated(r"MARK_a=日b; PS1='\[\e[1m\]é\[\e[m\] '").terminal(|term| {
        after(term, "a日b 日");
        assert_eq!(colors(term, 0), "...4.4");
        assert!(term.style(0, 3).is_underlined);
        after(term, "\x01\x04");
        assert_eq!(colors(term, 0), "..4.4");
        after(term, "\x06-");
        assert_eq!(colors(term, 0), "");
        // The wide character does not fit in the last column.
        after(
            term,
            &format!("\x05\x15{}日b\x16\n\x16\t日b\x16\x01日b", "x".repeat(77)),
        );
        assert_eq!(
            [1, 2].map(|row| colors(term, row)),
            ["4.4", "........4.4..4.4"]
        );
        assert_eq!(term.cursor(), (2, 16));
    });
}

#[test]
fn a_line_whose_width_is_uncertain_is_left_alone() {
    decorated("MARK_a=ab").terminal(|term| {
        for emoji in ["👩\u{200d}💻", "❤\u{fe0f}", "👍🏽"] {
            after(term, &format!("\x15\x0c{emoji} ab"));
            assert_eq!(colors(term, 0), "", "{emoji}");
        }
        after(term, "\x15\x0c👍 ab");
        assert_eq!(colors(term, 0), ".....44");
    });
}

#[test]
fn an_accepted_line_has_its_final_styles() {
    decorated("MARK_a=ab").terminal(|term| {
        after(term, ": ab");
        after(term, "\x7fc ab\r");
        assert_eq!(colors(term, 0), ".......44");
    });
}

#[test]
fn a_search_a_paste_and_vi_mode_are_right() {
    decorated("MARK_a=ab HINT_a=hint").terminal(|term| {
        term.run(": one ab");
        after(term, "\x0cab ");
        assert_eq!(after(term, "\x12one"), "(reverse-i-search)`one': : one ab");
        assert_eq!(colors(term, 0), "");
        assert_eq!(after(term, "\x05"), "$ : one abhint");
        assert_eq!(colors(term, 0), "........448888");
        assert_eq!(
            after(term, "\x15\x1b[200~: ab\n: x ab\x1b[201~"),
            "$ : ab\n: x abhint"
        );
        assert_eq!(
            [0, 1].map(|row| colors(term, row)),
            ["....44", "....448888"]
        );
        term.run("; set -o vi; bind 'set show-mode-in-prompt on'");
        assert!(after(term, "x ab").ends_with("\n(ins)$ x abhint"));
        term.send("\x1b0");
        term.expect_line("(cmd)$ x ab");
        assert_eq!(colors(term, term.cursor().0), ".........44");
    });
}

#[test]
fn the_right_prompt_gives_way_and_follows_a_resize() {
    decorated(r"RIGHT_a=$'\e[36m右 $(id)\e[m'").terminal(|term| {
        assert_eq!(after(term, "ab"), format!("$ ab{:67}右 $(id)", ""));
        assert_eq!(term.style(0, 78).color, CellColor::Indexed(6));
        term.resize(24, 20);
        term.expect_line("$ ab       右 $(id)");
        assert_eq!(after(term, "cdefgh"), "$ abcdefgh 右 $(id)");
        assert_eq!(after(term, "i"), "$ abcdefghi");
        assert_eq!(after(term, "\x15echo '\r"), "$ echo '\n>");
    });
}

#[test]
fn the_short_prompt_replaces_the_whole_prompt() {
    let setup = r"SHORT_a='% ' MARK_a=ab HINT_a=hint; PS1='\e]0;title\a\e[1mtop\e[m\nfull> '; history -s 'echo found'";
    let fills_row = format!(": {}", "x".repeat(72));
    let wraps = format!(": {}", "y".repeat(80));
    decorated(setup).terminal(|term| {
        for (keys, left) in [
            ("echo ab\r", "% echo ab\nab"),
            ("\r", "%"),
            ("echo 'a\rb'\n", "% echo 'a\n> b'\na\nb"),
            ("\x12found\r", "% echo found\nfound"),
            ("\x10\x10 again\r", "% echo found again\nfound again"),
            (&format!("{fills_row}\r"), &format!("% {fills_row}")),
            (&format!("{fills_row}\x01\r"), &format!("% {fills_row}")),
            (&format!("{fills_row}\x02\r"), &format!("% {fills_row}")),
            (
                &format!("{wraps}\x01\r"),
                &format!("% {}\nyyyy", &wraps[..78]),
            ),
        ] {
            term.run(r"printf '\e[H\e[2Jabove\n'");
            assert_eq!(
                after(term, keys),
                format!("above\n{left}\ntop\nfull> hint"),
                "{keys:?}"
            );
        }
        after(term, "\x0cx ab");
        term.send("\x03");
        term.expect("^C\ntop");
        assert_eq!(after(term, ""), "% x ab^C\ntop\nfull> hint");
        assert_eq!(colors(term, 0), "....44");
    });
}

#[test]
fn no_color_and_a_dumb_terminal_are_respected() {
    let setup = r"MARK_a=ab HINT_a=hint RIGHT_a=$'\e[31mright' SHORT_a='% '";
    decorated(setup).env("NO_COLOR", "1").terminal(|term| {
        assert_eq!(after(term, "ab"), format!("$ abhint{:>71}", "right"));
        assert!((0..80).all(|column| term.style(0, column).color == CellColor::Default));
        assert!(term.style(0, 2).is_underlined && term.style(0, 4).is_dim);
    });
    decorated(setup).terminal(|term| {
        term.run("TERM=dumb; bind 'set enable-bracketed-paste on'; printf '\\e[H\\e[2J'");
        assert_eq!(after(term, ": ab"), "$ : ab");
        assert_eq!(term.style(0, 4), CellStyle::default());
        assert_eq!(after(term, "\r"), "$ : ab\n$");
    });
}

#[test]
fn a_handler_that_fails_leaves_the_line_usable() {
    decorated("HINT_a=hint").terminal(|term| {
        term.send("AT_DECORATE=panic\r");
        term.expect("decorations: switched off after a panic\n");
        assert!(
            after(term, "echo a").ends_with("panic\n$ echo a"),
            "{}",
            term.screen()
        );
        assert_eq!(term.run(""), "a\n");
    });
}
