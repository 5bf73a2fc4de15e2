//! Our builtins read a command line as those do that use bash's own getopt.

use crate::properties::config;
use crate::support::c_library;
use bash_builtins_test::{Bash, Library, Run};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use std::sync::LazyLock;

static IN_C: LazyLock<Library> = LazyLock::new(|| c_library("options"));

/// They know the flags `-a`, `-b` and `-1`, `-s` and `-v` with a value, `-n` with a number
/// and `-o` with an optional value, or some of these.
const BUILTINS: [&str; 5] = [
    "trait_form",
    "one_by_one",
    "no_options",
    "function_form",
    "one_or_two",
];

const WORDS: [&str; 16] = [
    "", "-", "--", "--help", "--helps", "-a", "-as", "-sx", "-o", "-aox", "-n", "-1", "-Xa", "-a-",
    "+a", "7",
];

fn quoted(word: &[u8]) -> String {
    format!(" $'{}'", word.escape_ascii())
}

/// A call of each builtin with each list of quoted words.
fn calls(lines: &[String]) -> Vec<String> {
    let with_each = |line| BUILTINS.map(|builtin| format!("{builtin}{line}"));
    lines.iter().flat_map(with_each).collect()
}

/// What each call has printed, and its status.
fn outcomes(run: &Run) -> Vec<String> {
    let comparable = |line: &[u8]| match line {
        // The SDK writes its own text below the first line of the help.
        [b' ' | b'\n', ..] => String::new(),
        // It also quotes this word as Rust does.
        _ if line.ends_with(b"\": not a number\n") => "not a number\\n".to_owned(),
        _ => line.escape_ascii().to_string(),
    };
    let outcomes = run.stdout_bytes().split_inclusive(|&byte| byte == 0);
    let lines = outcomes.map(|outcome| outcome.split_inclusive(|&byte| byte == b'\n'));
    lines.map(|lines| lines.map(comparable).collect()).collect()
}

/// All calls share two shells, since each start is slow under valgrind and qemu.
fn compare(calls: &[String]) {
    // Loaded by the script, so that the messages have the same line numbers.
    let mut script = format!(
        "exec 2>&1; enable -f \"$LIBRARY\" numeric {} || exit\n",
        BUILTINS.join(" ")
    );
    for call in calls {
        script += &format!("{call}; printf 'status %d\\0' $?\n");
    }
    let run = |library: &Library| Bash::bare().env("LIBRARY", library.path()).run(&script);
    let (ours, theirs) = (run(&Library::example("options")), run(&IN_C));
    for (ours, theirs) in ours.iter().zip(theirs.iter()) {
        let (actual, expected) = (outcomes(ours), outcomes(theirs));
        for ((call, actual), expected) in calls.iter().zip(&actual).zip(&expected) {
            assert_eq!(actual, expected, "on {:?}: {call}", ours.version());
        }
        assert_eq!((actual.len(), expected.len()), (calls.len(), calls.len()));
    }
}

#[test]
fn each_pair_of_words_and_each_letter_is_read_as_by_bash() {
    let words = WORDS.map(|word| quoted(word.as_bytes()));
    let mut lines = vec![String::new()];
    for first in &words {
        lines.push(first.clone());
        lines.extend(words.iter().map(|second| format!("{first}{second}")));
    }
    let mut calls = calls(&lines);
    for letter in 1..=u8::MAX {
        let (first, last) = (quoted(&[b'-', letter, b'a']), quoted(&[b'-', b'a', letter]));
        calls.push(format!("trait_form{first}{last} x"));
        calls.push(format!("function_form{last} x"));
    }
    // Bash loses its place after a `#` option in a cluster, so it is no oracle for those.
    for words in [
        "-n 5 x",
        "-n5 x",
        "-n12 -n3",
        "-n -5 -n 6",
        "-n x",
        "-n ''",
        "-n --",
        "-n",
    ] {
        calls.push(format!("numeric {words}"));
    }
    compare(&calls);
}

fn word() -> impl Strategy<Value = Vec<u8>> {
    let letter = prop_oneof![
        12 => select(&b"ab1"[..]),
        8 => select(&b"svno"[..]),
        2 => select(&b"-:;#?+ X"[..]),
        1 => 1..=u8::MAX,
    ];
    let number = || prop_oneof![-20..20_i64, -3_000_000_000..3_000_000_000_i64];
    prop_oneof![
        8 => vec(letter, 1..4).prop_map(|letters| [&b"-"[..], &letters].concat()),
        4 => select(&WORDS[..]).prop_map(Vec::from),
        1 => number().prop_map(|number| number.to_string().into()),
        1 => number().prop_map(|number| format!("-n{number}").into()),
        2 => vec(1..=u8::MAX, 0..4),
        // `Args` keeps a command line of up to 96 bytes in another way than a longer one.
        1 => (75..100_usize).prop_map(|length| format!("-s{}", "x".repeat(length)).into()),
    ]
}

fn line() -> impl Strategy<Value = String> {
    vec(word(), 0..7).prop_map(|words| words.iter().map(|word| quoted(word)).collect())
}

proptest! {
    #![proptest_config(config(1))]

    #[test]
    fn any_command_line_is_read_as_by_bash(lines in vec(line(), 500)) {
        compare(&calls(&lines));
    }
}
