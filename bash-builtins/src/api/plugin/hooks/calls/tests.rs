//! Tests that calls go into `PROMPT_COMMAND` and `PS0`, and out again, without harm to
//! the user's own text.

use super::{Call, Elements, Layout, Place, extract, insert, split_commands};
use crate::api::plugin::names::PREFIX;
use crate::api::plugin::testing::{Bash, bytes_with, config, readable};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};

const IN_PROMPT_COMMAND: &[Place] = &[Place::Legacy, Place::First, Place::Middle, Place::Last];

/// What a user's text is made of. No call can be put together from these.
const TOKENS: &[&str] = &[
    ";", "\n", " ", "\t", "a", "_z_hook", "if", "for ", "&&", "#", "\\", "'", "${", ":=}", PREFIX,
];

/// Whole calls and pieces of them, as a tool that edits the text may leave them.
const PIECES_OF_CALLS: &[&str] = &[
    ";",
    "\n",
    " ",
    "for ",
    "for _ in ",
    "${",
    ":=}",
    "; do :; done",
    " in prompt",
    " in 7; do (builtin exit $?) && ((1)); done",
    "__bash_builtins_a_prompt",
    "__bash_builtins_a_command",
    "${__bash_builtins_a_command",
    "${__bash_builtins_b_command:=}",
    "for __bash_builtins_b_prompt in prompt; do :; done",
    "for _ in ${__bash_builtins_b_last:=}; do :; done",
];

fn call(library: &str, place: Place) -> Call {
    Call::new(place, format!("{PREFIX}{library}_{}", place.suffix()), "7")
}

/// The calls of up to three libraries in `PROMPT_COMMAND`, in the order in which they run.
fn calls() -> impl Strategy<Value = Vec<Call>> {
    let mut all = vec![call("c", Place::Legacy)];
    for place in [Place::First, Place::Middle, Place::Last] {
        all.extend([call("a", place), call("b", place)]);
    }
    subsequence(all, 0..=7)
}

/// Puts the `Middle` calls before any command or after all of them, and the `Last` calls
/// after all of them: in an element of their own if the variable is an array.
fn layout(elements: &Elements, middle: Index) -> Layout {
    let mut positions = Vec::new();
    for (element, (_, code)) in elements.iter().enumerate() {
        positions.extend(
            split_commands(code)
                .iter()
                .map(|command| (element, command.start)),
        );
    }
    let Some(&(last, _)) = positions.last() else {
        return Layout::default();
    };
    positions.push((last, elements[last].1.len()));
    Layout {
        middle: Some(*middle.get(&positions)),
        last: Some(if elements.len() > 1 {
            elements[last].0 + 1
        } else {
            0
        }),
    }
}

/// Those of `calls` for which `layout` has a place.
fn placed(mut calls: Vec<Call>, layout: Layout) -> Vec<Call> {
    calls.retain(|call| layout.last.is_some() || call.place <= Place::First);
    calls
}

/// The elements that are not empty. The others are unset when the variable is written.
fn nonempty(elements: &Elements) -> Vec<(i64, String)> {
    let elements = elements.iter().filter(|(_, text)| !text.is_empty());
    elements
        .map(|(index, text)| (*index, readable(text)))
        .collect()
}

fn without_calls(code: &str, places: &[Place]) -> String {
    let mut elements = vec![(0, code.into())];
    extract(&mut elements, places);
    String::from_utf8(elements.remove(0).1).unwrap()
}

/// Valid shell code, all of whose commands print.
fn users_code() -> impl Strategy<Value = String> {
    let command = select(
        &[
            "echo a",
            "echo if",
            "status",
            "false; status",
            "echo 'b; c\nd'",
            "echo e \\\n f",
            "echo g &&\necho h",
            "echo $(echo i; echo j)",
            "{ echo k; echo l; }",
            "if true; then echo m; echo n; fi",
            "for x in o p; do echo q; done",
            "while false; do echo r; done; echo s",
            "until true\ndo echo t\ndone; echo u",
            "case v in\nv) echo v;;\nesac",
            "function w\n{ echo w; }; w",
            "# x; echo y\necho z",
            "read x <<E\nin; text\nE\necho $x",
        ][..],
    );
    let separator = select(&[";", "; ", "\n", " ;\n\n\t"][..]);
    let end = select(&["", ";", "\n", " ", " # comment"][..]);
    (vec((command, separator), 0..4), "echo [a-z]", end).prop_map(|(start, last, end)| {
        let start: String = start.into_iter().flat_map(<[&str; 2]>::from).collect();
        start + &last + end
    })
}

/// What `code` prints when it starts with 3 in `$?`, followed by `after`.
fn output(bash: &Bash, code: &[u8], after: &str) -> String {
    let before = b"status() { echo $?; }; three() { return 3; }; three\n";
    readable(&bash.output(&[before, code, b"\n", after.as_bytes()].concat()))
}

#[test]
fn the_calls_have_the_forms_that_other_releases_know() {
    let loop_end = "in 7; do (builtin exit $?) && ((1)); done";
    for (place, text) in [
        (Place::Legacy, "for @prompt in prompt; do :; done"),
        (Place::First, &format!("for @prompt {loop_end}")),
        (Place::Middle, &format!("for @middle {loop_end}")),
        (Place::Last, "for _ in ${@last:=}; do :; done"),
        (Place::Ps0, "${@command:=}"),
    ] {
        assert_eq!(
            call("a", place).text,
            text.replace('@', "__bash_builtins_a_")
        );
    }
}

#[test]
fn a_call_is_removed_with_one_separator_or_replaced_by_a_colon() {
    for (code, expected) in [
        ("@", ""),
        ("@\na", "a"),
        ("a;@", "a"),
        ("a; @;b", "a; b"),
        ("a && @", "a && :"),
        ("{ @; }", "{ :; }"),
        ("case a in a) b; @;; esac", "case a in a) b; :;; esac"),
        ("case a in a) b; @ ;& esac", "case a in a) b; : ;& esac"),
    ] {
        let code = code.replace('@', &call("a", Place::First).text);
        assert_eq!(without_calls(&code, IN_PROMPT_COMMAND), expected);
    }
}

#[test]
fn a_call_that_another_has_interrupted_is_removed_too() {
    let code = "<${__bash_builtins_a_command${__bash_builtins_b_command:=}:=}>";
    assert_eq!(without_calls(code, &[Place::Ps0]), "<>");
}

#[test]
fn code_is_only_split_between_plain_commands() {
    let commands = split_commands(b"a b; c\n\nif d; then e; fi; f");
    let found: Vec<_> = commands
        .iter()
        .map(|command| (command.start, command.name))
        .collect();
    assert_eq!(found, [(0, "a"), (4, "c"), (8, "if")]);
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn prompt_command_comes_back_byte_for_byte(
        users in btree_map(0..4i64, bytes_with(TOKENS), 0..4),
        calls in calls(),
        middle in any::<Index>(),
    ) {
        let mut users: Elements = users.into_iter().collect();
        if let [(index, _)] = &mut users[..] {
            *index = 0;
        }
        let layout = layout(&users, middle);
        let mut elements = users.clone();
        insert(&mut elements, &calls, layout);
        prop_assert!(elements.is_sorted_by(|a, b| a.0 < b.0));
        prop_assert_eq!(extract(&mut elements, IN_PROMPT_COMMAND), placed(calls, layout));
        prop_assert_eq!(nonempty(&elements), nonempty(&users));
    }

    #[test]
    fn ps0_comes_back_byte_for_byte(
        before in bytes_with(TOKENS),
        text in bytes_with(TOKENS),
        calls in subsequence(vec![call("a", Place::Ps0), call("b", Place::Ps0)], 0..=2),
    ) {
        let mut elements = vec![(0, text.clone())];
        insert(&mut elements, &calls, Layout::default());
        elements[0].1.splice(0..0, before.clone());
        prop_assert_eq!(extract(&mut elements, &[Place::Ps0]), calls);
        prop_assert_eq!(readable(&elements[0].1), readable(&[before, text].concat()));
    }

    #[test]
    fn no_call_is_left_in_any_text(
        text in bytes_with(PIECES_OF_CALLS),
        places in select(&[IN_PROMPT_COMMAND, &[Place::Ps0]][..]),
    ) {
        let mut elements = vec![(0, text)];
        let calls = extract(&mut elements, places);
        for (position, call) in calls.iter().enumerate() {
            prop_assert!(calls[..position].iter().all(|other| other.trigger != call.trigger));
        }
        let once = elements.clone();
        prop_assert_eq!(extract(&mut elements, places), []);
        prop_assert_eq!(elements, once);
    }

    #[test]
    fn commands_cover_all_but_the_separators(code in bytes_with(TOKENS)) {
        let mut rest = code.clone();
        for command in split_commands(&code).iter().rev() {
            let range = command.start..command.start + command.code.len();
            prop_assert_eq!(rest.drain(range).collect::<Vec<u8>>(), command.code);
        }
        prop_assert!(rest.iter().all(|&byte| byte == b';' || byte.is_ascii_whitespace()));
    }
}

#[test]
fn bash_runs_each_call_and_the_users_code_as_before() {
    let bashes = Bash::all();
    proptest!(config(100), |(code in users_code(), calls in calls(), middle in any::<Index>())| {
        // The form of the first release does not keep `$?` where the library is not loaded.
        let mut calls = calls;
        calls.retain(|call| call.place != Place::Legacy);
        let mut elements = vec![(0, code.clone().into_bytes())];
        let layout = layout(&elements, middle);
        insert(&mut elements, &calls, layout);
        // Without the libraries, a trigger is a plain variable that its call sets.
        let report = format!("echo ${{!{PREFIX}*}}");
        let mut triggers: Vec<&str> = calls.iter().map(|call| &*call.trigger).collect();
        triggers.sort_unstable();
        for bash in &bashes {
            let expected = output(bash, code.as_bytes(), &format!("echo {}", triggers.join(" ")));
            prop_assert!(!expected.is_empty());
            prop_assert_eq!(output(bash, &elements[0].1, &report), expected, "{}", bash.path);
        }
    });
}

#[test]
fn code_that_was_added_around_the_calls_runs_the_same_without_them() {
    let bashes = Bash::all();
    let additions = select(
        &[
            "echo 1;@",
            "echo 1 ; @",
            "echo 1\n@",
            "@;echo 2",
            "@ ; echo 2",
            "@\necho 2",
            "true && @",
            "@ && echo 2",
            "{ @; }",
            "( @ )",
            "if true; then @; fi",
            "case a in a) @;; esac",
            "case a in a) echo 1; @ ;& b) echo 2; esac",
        ][..],
    );
    let users = prop_oneof![Just(""), Just("echo a"), Just("echo a; echo b")];
    let cases = (users, calls(), any::<Index>(), vec(additions, 1..3));
    proptest!(config(150), |((users, calls, middle, additions) in cases)| {
        let mut elements = vec![(0, users.into())];
        let layout = layout(&elements, middle);
        let calls = [vec![call("d", Place::First)], calls].concat();
        insert(&mut elements, &calls, layout);
        let inner = String::from_utf8(elements.remove(0).1).unwrap();
        let code = additions.iter().fold(inner, |code, outer| outer.replace('@', &code));
        let cleaned = without_calls(&code, IN_PROMPT_COMMAND);
        prop_assert!(!cleaned.contains(PREFIX));
        // A call keeps `$?`, and the `:` that replaces it does not, so `$?` starts as 0.
        let run = |bash, code| output(bash, format!("true\n{code}").as_bytes(), "echo end");
        for bash in &bashes {
            let expected = run(bash, &code);
            prop_assert!(expected.ends_with("end\\n"));
            prop_assert_eq!(run(bash, &cleaned), expected, "{}: {}", bash.path, cleaned);
        }
    });
}
