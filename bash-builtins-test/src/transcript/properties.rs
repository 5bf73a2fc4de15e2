//! What holds for any transcript, pattern and output.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::format::{escape, parse, without_trailing_blanks};
use super::pattern::{all_match, keep_wildcards};
use super::with_updates;

type Version = (u32, u32);

/// A case as its author means it.
#[derive(Clone, Debug)]
struct Meant {
    title: String,
    lowest: Option<Version>,
    too_high: Option<Version>,
    script: Vec<String>,
    expected: Vec<String>,
    blank_lines: usize,
}

impl Meant {
    fn name(&self) -> String {
        let mut name = self.title.clone();
        for (operator, limit) in [(">=", self.lowest), ("<", self.too_high)] {
            name.extend(limit.map(|(major, minor)| format!(" [bash {operator} {major}.{minor}]")));
        }
        name
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("== {}", self.name())];
        lines.extend(self.script.iter().map(|line| match line.is_empty() {
            true => "$".to_owned(),
            false => format!("$ {line}"),
        }));
        lines.extend(self.expected.iter().cloned());
        lines.extend(vec![String::new(); self.blank_lines]);
        lines
    }
}

fn borrowed(lines: &[String]) -> Vec<&str> {
    lines.iter().map(String::as_str).collect()
}

fn text_of(pieces: &'static [&str], most: usize) -> impl Strategy<Value = String> + use<> {
    vec(select(pieces), 0..=most).prop_map(|pieces| pieces.concat())
}

/// Mostly pieces of the syntax, and sometimes any bytes.
fn line() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "== ", "==", "$ ", "$", "#", "[..]", "[exit 1]", "[bash", " >= ", "<", "5.1", "]", " ",
        "\r", "a", "é",
    ];
    prop_oneof![
        8 => text_of(PIECES, 3),
        2 => select(&["[..]", "[exit 1]"][..]).prop_map(String::from),
        1 => text_of(PIECES, 8),
        1 => vec(any::<u8>(), 0..12)
            .prop_map(|bytes| String::from_utf8_lossy(&bytes).replace('\n', "")),
    ]
}

fn output() -> impl Strategy<Value = Vec<String>> {
    vec(line(), 0..5).prop_map(|mut lines| {
        lines.truncate(without_trailing_blanks(&borrowed(&lines)).len());
        lines
    })
}

fn case() -> impl Strategy<Value = Meant> {
    let limits = (
        option::of((4..6_u32, 0..3_u32)),
        option::of((5..7_u32, 3..12_u32)),
    );
    let title = select(&["a", "two words", "== $ [..]", "é [1]", "[bash] first"][..]);
    (title, limits, vec(line(), 1..4), output(), 0..3_usize).prop_map(
        |(title, (lowest, too_high), script, output, blank_lines)| Meant {
            title: title.to_owned(),
            lowest,
            too_high,
            script,
            expected: output.iter().map(|line| escape(line)).collect(),
            blank_lines,
        },
    )
}

/// A good file, in which some lines are then replaced.
fn damaged_file() -> impl Strategy<Value = Vec<String>> {
    let heading = line().prop_map(|rest| format!("== [bash{rest}]"));
    let changes = vec((0..100_usize, prop_oneof![4 => line(), 1 => heading]), 0..4);
    (vec(case(), 1..4), changes).prop_map(|(cases, changes)| {
        let mut lines: Vec<_> = cases.iter().flat_map(Meant::lines).collect();
        for (index, line) in changes {
            let index = index % lines.len();
            lines[index] = line;
        }
        lines
    })
}

/// Tries every length for each wildcard.
fn matches_slowly(pattern: &[u8], line: &[u8]) -> bool {
    match (pattern.strip_prefix(b"[..]"), pattern, line) {
        (Some(rest), ..) => (0..=line.len()).any(|skip| matches_slowly(rest, &line[skip..])),
        (None, [wanted, pattern @ ..], [found, line @ ..]) => {
            wanted == found && matches_slowly(pattern, line)
        }
        (None, ..) => pattern.is_empty() && line.is_empty(),
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn cases_are_read_as_they_were_meant(meant in vec(case(), 1..4)) {
        let mut lines = vec!["# $ a comment".to_owned(), " ".to_owned()];
        lines.extend(meant.iter().flat_map(Meant::lines));
        let cases = parse(&borrowed(&lines))?;
        prop_assert_eq!(cases.len(), meant.len());
        for (case, meant) in cases.iter().zip(&meant) {
            prop_assert_eq!(case.name, meant.name());
            prop_assert_eq!(&case.script, &meant.script.join("\n"));
            prop_assert_eq!(&case.expected, &meant.expected);
            for version in (3..8).flat_map(|major| (0..13).map(move |minor| (major, minor))) {
                let is_within = meant.lowest.is_none_or(|lowest| version >= lowest)
                    && meant.too_high.is_none_or(|too_high| version < too_high);
                prop_assert_eq!(case.applies_to(version), is_within, "{:?}", version);
            }
        }
    }

    #[test]
    fn a_file_is_refused_or_loses_no_line(
        lines in prop_oneof![4 => damaged_file(), 1 => vec(line(), 0..8)]
    ) {
        let lines = borrowed(&lines);
        let cases = match parse(&lines) {
            Ok(cases) => cases,
            Err(error) => {
                let message = error.to_string();
                prop_assert!(message.starts_with("line ") || message.contains("no cases"));
                return Ok(());
            }
        };
        let is_comment = |line: &&str| line.trim().is_empty() || line.starts_with('#');
        prop_assert!(lines[..cases[0].line - 1].iter().all(is_comment));
        let ends = cases[1..].iter().map(|case| case.line - 1).chain([lines.len()]);
        for (case, end) in cases.iter().zip(ends) {
            prop_assert_eq!(lines[case.line - 1].strip_prefix("== ").map(str::trim), Some(case.name));
            let script = &lines[case.line..case.expected_at.start];
            let code: Vec<_> = script.iter().map(|line| line.get(2..).unwrap_or("")).collect();
            prop_assert_eq!(&case.script, &code.join("\n"));
            prop_assert_eq!(&case.expected, &lines[case.expected_at.clone()]);
            prop_assert!(!case.expected.iter().any(|line| *line == "$" || line.starts_with("$ ")));
            prop_assert!(lines[case.expected_at.end..end].iter().all(|line| line.is_empty()));
        }
    }

    #[test]
    fn wildcards_match_as_a_search_of_every_way_does(
        pattern in prop_oneof![4 => text_of(&["[..]", "[..]", "a", "é", "[.", ".]"], 5), 1 => line()],
        lines in vec(prop_oneof![4 => text_of(&["a", "a", "é", "[.", ".]"], 4), 1 => line()], 16),
    ) {
        let filled = pattern.replace("[..]", &lines[0]);
        for line in lines.into_iter().chain([filled]) {
            let expected = matches_slowly(pattern.as_bytes(), line.as_bytes());
            prop_assert_eq!(all_match(&[&pattern], std::slice::from_ref(&line)), expected, "{:?}", line);
        }
    }

    #[test]
    fn an_update_makes_its_cases_pass_and_changes_nothing_else(
        plan in vec((case(), option::of(output())), 1..4)
    ) {
        let lines: Vec<_> = plan.iter().flat_map(|(case, _)| case.lines()).collect();
        let lines = borrowed(&lines);
        let before = parse(&lines)?;
        let mut updates = Vec::new();
        for (case, (_, output)) in before.iter().zip(&plan) {
            if let Some(output) = output {
                let fitted = keep_wildcards(&case.expected, output);
                updates.push((case, fitted.into_iter().map(escape).collect()));
            }
        }

        let text = with_updates(&lines, &updates);
        let after = parse(&text.split_terminator('\n').collect::<Vec<_>>())?;
        prop_assert_eq!(after.len(), before.len());
        for ((old, new), (_, output)) in before.iter().zip(&after).zip(&plan) {
            prop_assert_eq!((old.name, &old.script), (new.name, &new.script));
            let Some(output) = output else {
                prop_assert_eq!(&old.expected, &new.expected);
                continue;
            };
            prop_assert!(all_match(&new.expected, output), "{:?}", new.expected);
            // A case that ends early passes only if it says so.
            if output.last().is_some_and(|line| line.starts_with("[exit ")) {
                prop_assert!(new.expected.last().unwrap().starts_with("[exit "));
            }
        }
    }
}
