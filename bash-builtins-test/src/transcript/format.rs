//! Reads the cases of a transcript file.

use std::ops::Range;

use crate::error::{Context, Result, bail};
use crate::settings::parse_version;

pub(super) struct Case<'a> {
    pub(super) name: &'a str,
    /// The number of the `==` line, from 1.
    pub(super) line: usize,
    versions: Range<(u32, u32)>,
    pub(super) script: String,
    pub(super) expected: Vec<&'a str>,
    /// Where `expected` stands among the file's lines, from 0.
    pub(super) expected_at: Range<usize>,
}

impl Case<'_> {
    pub(super) fn applies_to(&self, version: (u32, u32)) -> bool {
        self.versions.contains(&version)
    }
}

pub(super) fn parse<'a>(lines: &[&'a str]) -> Result<Vec<Case<'a>>> {
    let starts: Vec<_> = (0..lines.len()).filter(|&i| is_heading(lines[i])).collect();
    let Some(&first) = starts.first() else {
        bail!("it has no cases; a case starts with a line `== NAME`");
    };
    let is_stray = |line: &&str| !line.trim().is_empty() && !line.starts_with('#');
    if let Some(index) = lines[..first].iter().position(is_stray) {
        bail!(
            "line {}: only `#` comments may come before the first case",
            index + 1
        );
    }
    let ends = starts.iter().copied().skip(1).chain([lines.len()]);
    let spans = starts.iter().zip(ends);
    spans
        .map(|(&start, end)| {
            parse_case(&lines[start..end], start).context(format_args!("line {}", start + 1))
        })
        .collect()
}

fn parse_case<'a>(lines: &[&'a str], start: usize) -> Result<Case<'a>> {
    let name = lines[0]["== ".len()..].trim();
    let script: Vec<_> = lines[1..]
        .iter()
        .map_while(|line| script_line(line))
        .collect();
    if script.is_empty() {
        bail!("the case has no script; its lines start with `$ `");
    }
    let output_start = 1 + script.len();
    let expected = without_trailing_blanks(&lines[output_start..]);
    // Taken for output, such a line would never run, and an update would delete it.
    if let Some(line) = expected.iter().find(|line| script_line(line).is_some()) {
        bail!(
            "`{line}` comes after output, but a case has one script and then its output; \
             if the line is output, start it with `[..]`"
        );
    }
    Ok(Case {
        name,
        line: start + 1,
        versions: versions(name)?,
        script: script.join("\n"),
        expected: expected.to_vec(),
        expected_at: start + output_start..start + output_start + expected.len(),
    })
}

/// Reads the limits at the end of a name, such as `[bash >= 5.1] [bash < 5.3]`.
fn versions(name: &str) -> Result<Range<(u32, u32)>> {
    let mut versions = (0, 0)..(u32::MAX, 0);
    let mut rest = name;
    while let Some((before, limit)) = rest.strip_suffix(']').and_then(|r| r.rsplit_once("[bash")) {
        let bound = |operator| parse_version(limit.trim().strip_prefix(operator)?.trim());
        match (bound(">="), bound("<")) {
            (Some(lowest), _) => versions.start = lowest,
            (_, Some(too_high)) => versions.end = too_high,
            _ => bail!("write `[bash >= 5.1]` or `[bash < 5.1]`, not `[bash{limit}]`"),
        }
        rest = before.trim_end();
    }
    if versions.is_empty() {
        bail!("no version of bash is within these limits");
    }
    Ok(versions)
}

fn is_heading(line: &str) -> bool {
    line.starts_with("== ")
}

fn script_line(line: &str) -> Option<&str> {
    line.strip_prefix("$ ").or((line == "$").then_some(""))
}

pub(super) fn without_trailing_blanks<'a, 'b>(lines: &'a [&'b str]) -> &'a [&'b str] {
    let last = lines.iter().rposition(|line| !line.is_empty());
    &lines[..last.map_or(0, |last| last + 1)]
}

/// Spells a line of output so that it is not read back as a heading or as script.
pub(super) fn escape(line: &str) -> String {
    if is_heading(line) || script_line(line).is_some() {
        format!("[..]{line}")
    } else {
        line.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::{Case, escape, parse, versions};

    fn cases(text: &str) -> Vec<Case<'_>> {
        parse(&text.split_terminator('\n').collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn a_case_knows_its_parts_and_their_places() {
        let cases = cases("# note\n\n==  one \n$ a\n$\n$  b\nx\n\ny\n\n\n== two\n$ c\n");
        let [one, two] = &cases[..] else {
            panic!("{} cases", cases.len());
        };
        assert_eq!((one.name, one.line, &*one.script), ("one", 3, "a\n\n b"));
        assert_eq!(one.expected, ["x", "", "y"]);
        assert_eq!(one.expected_at, 6..9);
        assert_eq!((two.name, two.line, &*two.script), ("two", 12, "c"));
        assert_eq!(two.expected_at, 13..13);
    }

    #[test]
    fn what_only_resembles_syntax_is_output() {
        for line in ["==", "==a", " == a", "$a", "$\ta", " $ a", "# a", " ", "\r"] {
            assert_eq!(cases(&format!("== a\n$ :\n{line}\n"))[0].expected, [line]);
            assert_eq!(escape(line), line);
        }
    }

    #[test]
    fn limits_are_read_from_the_end_of_a_name() {
        const NONE: (u32, u32) = (u32::MAX, 0);
        for (name, expected) in [
            ("", (0, 0)..NONE),
            ("a [1]", (0, 0)..NONE),
            ("[bash >= 5.1] is not at the end", (0, 0)..NONE),
            ("a[bash>=5.10]", (5, 10)..NONE),
            ("a [bash  <  5.1 ]", (0, 0)..(5, 1)),
            ("a [bash < 5.3] [bash >= 5.1]", (5, 1)..(5, 3)),
            // Of two of a kind the first counts, and released transcripts may rely on it.
            ("a [bash >= 5.0] [bash >= 5.2]", (5, 0)..NONE),
        ] {
            assert_eq!(versions(name).unwrap(), expected, "{name}");
        }
    }

    #[test]
    fn other_limits_are_refused() {
        for limit in ["", " 5.1", " <= 5.1", " >= 5", " >= 5.1.2", " < 0.0"] {
            assert!(versions(&format!("a [bash{limit}]")).is_err(), "{limit}");
        }
    }
}
