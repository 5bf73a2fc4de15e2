//! A reader takes exactly what `read` takes, from every kind of input.

use crate::support::loading;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// Each step of the builtin `take`, as the shell spells it. Any other is shell code.
const SCRIPT: &str = r#"
LC_ALL=C
line() { IFS= read -r $bytewise text; printf '%s\n' "$text"; }
timed() { line; }
field() { IFS= read -r -d : text; printf '%s:' "$text"; }
adapted() { field; }
skip() { read -r; }
bytes() { IFS= read -r -N 3 text; printf %s "$text"; }
by_read() { for step; do eval "$step"; done; }
follow() { plan "$1"; echo; echo rest; sed '/^END$/q'; }
check() { follow take >actual; cmp -s expected actual || echo "$1 differs"; ((++checked)); }

follow by_read <data >expected
check file <data
check pipe < <(cat data)
mkfifo fifo; dd if=data of=fifo bs=999 2>/dev/null & check FIFO <fifo
for kind in socket terminal; do
    # Bash counts on a terminal to give it one line at a time, and this one is raw.
    [[ $kind == terminal ]] && bytewise='-n 1000000'
    channel $kind; cat data >&$sink &
    check $kind <&$source
done
echo $checked $(tail -1 expected)
"#;

/// Some lines end at the edge of a block, and some are longer than a pipe.
fn text() -> impl Strategy<Value = String> {
    let length = prop_oneof![
        12 => 0..100_usize,
        4 => select(&[1022, 1023, 1024, 4095, 4096][..]),
        1 => select(&[65535, 70_000][..]),
    ];
    let line = (length, select(&["\n", ":", "é\n", ":\\\n"][..]));
    vec(line, 0..12).prop_map(|lines| {
        let filled =
            |(length, end): (usize, &str)| "0123456".repeat(length)[..length].to_owned() + end;
        // No plan gets to the end, which a terminal does not have.
        lines.into_iter().map(filled).collect::<String>() + &"a:b\n".repeat(40) + "END\n"
    })
}

fn plan() -> impl Strategy<Value = String> {
    // `line` wants UTF-8, so `bytes` is always followed by another step.
    let steps = [
        "line",
        "line",
        "field",
        "skip",
        "timed",
        "adapted",
        "bytes timed",
        "'line;'",
        "'(field)'",
    ];
    let call =
        vec(select(steps.to_vec()), 1..4).prop_map(|steps| format!("$1 {}", steps.join(" ")));
    let place = select(&["@", "@", "(@)", "@ | cat", "@ <&0 & wait $!"][..]);
    let command = (place, call).prop_map(|(place, call)| place.replace('@', &call));
    vec(command, 1..7).prop_map(|commands| commands.join("; "))
}

proptest! {
    #![proptest_config(Config {
        cases: 16,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn readers_take_what_read_takes(text in text(), plan in plan()) {
        loading(&["reach"])
            .file("data", text)
            .run(format!("plan() {{ {plan}; }}{SCRIPT}"))
            .stderr("")
            .stdout("5 END\n");
    }
}

#[test]
fn a_line_longer_than_a_pipe_is_read_in_every_way() {
    let line = "x".repeat(70_000) + ":\n";
    let plan = "plan() { $1 line; ($1 field); $1 timed skip; $1 timed bytes; }";
    loading(&["reach"])
        .file("data", line.repeat(4) + "short\nEND\n")
        .run(format!("{plan}{SCRIPT}"))
        .stderr("")
        .stdout("5 END\n");
}

#[test]
fn a_prompt_shows_before_the_wait_and_typed_lines_are_left() {
    loading(&["reach"]).terminal(|term| {
        // The echo of the second line could come amid the output.
        term.send("stty -echo; fds prompt; read -r next; echo \"then $next\"\r");
        term.expect("name? ");
        term.send("Ada\rmore\r");
        term.expect("hello Ada\nthen more\n");
    });
}
