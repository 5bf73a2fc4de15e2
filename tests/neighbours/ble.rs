//! Under ble.sh. It takes Enter among fast keys for a part of a paste, but not C-j.

use crate::tools::*;

#[test]
fn the_events_are_right() {
    // Ble.sh draws the line again and again, so the events go to a file.
    let plugin = plugin("log 'show STAGE'") + "; PS1='${SHOWN}> '; HISTCONTROL=ignorespace";
    in_both_orders(&[BLE], &plugin, |term| {
        for (line, shown) in [
            ("STAGE=1st; (exit 3)", "1st>"),
            (" STAGE=2nd; cd project", "2nd>"),
        ] {
            term.send(format!("{line}\n"));
            term.expect(shown);
        }
        term.send("paste -sd'|' ../log | tr -d ' '; enable -d plugin_a\n");
        term.expect("beforeSTAGE=1st;(exit3)true|afterSTAGE=1st;(exit3)3|beforeSTAGE=2nd;cdprojectfalse|afterSTAGE=2nd;cdproject0|cd|beforepaste");
        term.send("echo left $(blehook PREEXEC | grep -c __bash)\n");
        term.expect("left 0\n");
    });
}

#[test]
fn keys_and_rules_work() {
    let plugin =
        plugin("complete 'key C-t' 'accept C-x a' 'cancel C-x c' 'redraw C-x r' 'show STAGE'")
            + r#"; deploy() { echo "[$*]"; }; AT_KEY='STAGE=$((++n))th'; PS1='${SHOWN}> '"#;
    in_both_orders(&[BLE], &plugin, |term| {
        term.send("echo '\x14'$((6 * 7))\n");
        term.expect("<a6é>42\n");
        term.send("deploy s\t");
        term.expect("tart-a");
        term.send("\n");
        term.expect("[start-a]\n");
        term.send("\x18r");
        term.expect("printed\n");
        term.expect("2th>");
        term.send("false &&\x18cABBR $((7 * 7))\x18a");
        term.expect("expanded 49\n");
    });
}

#[test]
fn a_key_is_passed_on_and_the_live_prompt_stands_aside() {
    let plugin = plugin("'pass C-b' 'pass <right>' 'pass <space>' decorate 'every 1' guard")
        + "; HINT_a=hint";
    in_both_orders(&[BLE], &plugin, |term| {
        term.send("echo $((64 * 7))\x02\x02\x02\x02\x02\x02\x02\x02\x1b[C1\n");
        term.expect("4298\n");
        term.send("echo ticks: ${TICKS_a-none}\n");
        term.expect("ticks: none\n");
        assert!(!term.screen().contains("hint"), "{}", term.screen());
        term.send("echo no-a $((5 * 5))\n");
        term.expect("a command cannot be refused under ble.sh\n");
        term.expect("no-a 25\n");
    });
}

#[test]
fn the_examples_do_no_harm() {
    in_both_orders(&[BLE], &examples(), |term| {
        term.send("echo $((64 * 7))\x01\x1b[C\x1b[C\x1b[C\x1b[C sum\n");
        term.expect("sum 448\n");
        term.send("enable -d suggest gitprompt; echo $((5 * 5))\n");
        term.expect("25\n");
    });
}
