//! Rules beside bash-completion and fzf.

use crate::tools::*;
use bash_builtins_test::Terminal;

/// Fzf takes a lone match without asking.
const PICK: &str = "touch needle.txt; FZF_COMPLETION_OPTS='--select-1 --no-height'";

fn pkill_has_both(term: &mut Terminal) {
    completes(term, "pkill --ful", "pkill --full |");
    completes(term, "pkill --tag ", "pkill --tag tag-a |");
}

#[test]
fn the_rule_the_loaded_completion_and_fzf_all_work_every_time() {
    let plugin = plugin("'rule pkill' 'rule grep'");
    for completion in [COMPLETION_2_16, COMPLETION_2_11] {
        in_both_orders(&[PICK, completion, FZF], &plugin, |term| {
            for _ in 0..2 {
                pkill_has_both(term);
                // Fzf wraps this one as it starts.
                completes(term, "grep --invert-m", "grep --invert-match |");
                completes(term, "grep --tag ", "grep --tag tag-a |");
                // Fzf becomes the default only beside 2.16.
                let commands = if completion == COMPLETION_2_16 {
                    &["grep", "pkill", "pkill --tag"][..]
                } else {
                    &["grep"]
                };
                for command in commands {
                    term.send(format!("{command} needle**\t"));
                    term.expect_line(format!("$ {command} needle.txt"));
                    term.send("\x15");
                }
            }
            term.run("enable -d plugin_a");
            completes(term, "pkill --ful", "pkill --full |");
            assert_eq!(term.run("complete -p | grep -c __bash"), "0\n");
        });
    }
}

#[test]
fn the_rule_stays_when_the_file_of_pgrep_is_loaded() {
    let plugin = plugin("'rule pkill'");
    for tools in [
        &[COMPLETION_2_16][..],
        &[COMPLETION_2_11],
        &[COMPLETION_2_16, FZF],
    ] {
        for first in ["pgrep", "sudo pgrep"] {
            in_both_orders(tools, &plugin, |term| {
                completes(
                    term,
                    &format!("{first} --ful"),
                    &format!("{first} --full |"),
                );
                completes(term, "sudo pkill --tag ", "sudo pkill --tag tag-a |");
                pkill_has_both(term);
                completes(
                    term,
                    "/usr/bin/pkill --tag ",
                    "/usr/bin/pkill --tag tag-a |",
                );
            });
        }
    }
}

#[test]
fn quoted_words_after_sudo_and_aliases() {
    let plugin = plugin("complete 'rule pkill'") + "; alias d='deploy pick'";
    for completion in [COMPLETION_2_16, COMPLETION_2_11] {
        in_both_orders(&[completion], &plugin, |term| {
            for (typed, expected) in [
                ("'wi", "'with space'"),
                ("\"with s", "\"with space\""),
                (r"with\ ", r"with\ space"),
                ("host:", r"host:a\ b"),
            ] {
                completes(
                    term,
                    &format!("sudo deploy pick {typed}"),
                    &format!("sudo deploy pick {expected} |"),
                );
            }
            completes(term, "sudo pkill --ful", "sudo pkill --full |");
            completes(term, "d wi", r"d with\ space |");
            // Bash-completion has given this name a completion by now.
            completes(term, "k --tag x", "k --tag x|");
            term.run("alias k=pkill");
            completes(term, "k --tag ", "k --tag tag-a |");
        });
    }
}
