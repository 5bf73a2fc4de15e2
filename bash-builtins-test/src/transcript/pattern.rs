//! Compares expected lines, where `[..]` is any text, with actual ones.

const WILDCARD: &str = "[..]";

pub(super) fn all_match(patterns: &[impl AsRef<str>], lines: &[String]) -> bool {
    patterns.len() == lines.len()
        && patterns
            .iter()
            .zip(lines)
            .all(|(p, l)| matches(p.as_ref(), l))
}

/// Whether it is an `[exit N]`, which as the last line says that the shell ends early.
pub(super) fn is_exit(line: &str) -> bool {
    line.starts_with("[exit ")
}

fn matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once(WILDCARD) else {
        return pattern == line;
    };
    let (middle, end) = rest.rsplit_once(WILDCARD).unwrap_or(("", rest));
    let inner = line
        .strip_prefix(start)
        .and_then(|line| line.strip_suffix(end));
    let find_in_order = |inner| {
        let mut parts = middle.split(WILDCARD);
        parts.try_fold(inner, |rest: &str, part| Some(rest.split_once(part)?.1))
    };
    inner.and_then(find_in_order).is_some()
}

/// The actual lines, with the patterns that still fit in their place. That keeps
/// wildcards out of a diff, and lets them survive an update.
pub(super) fn keep_wildcards<'a>(patterns: &[&'a str], lines: &'a [String]) -> Vec<&'a str> {
    let mut unused = patterns;
    let mut result = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        // Under a wildcard an exit would not be expected, and the case would still fail.
        let is_last_exit: bool = index + 1 == lines.len() && is_exit(line);
        // A bare wildcard fits anything, so it holds only its own position.
        let fits = |pattern: &&str| match *pattern {
            pattern if is_last_exit && !is_exit(pattern) => false,
            WILDCARD => patterns.get(index) == Some(&WILDCARD),
            pattern => matches(pattern, line),
        };
        match unused.iter().position(fits) {
            Some(found) => {
                result.push(unused[found]);
                unused = &unused[found + 1..];
            }
            None => result.push(line),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::{keep_wildcards, matches};

    #[test]
    fn wildcards_match_any_text() {
        for (pattern, line, expected) in [
            ("a", "a", true),
            ("a", "ab", false),
            ("[..]", "", true),
            ("a[..]", "abc", true),
            ("a[..]a", "a", false),
            ("a[..]b[..]c", "a-b-b-c", true),
            ("[..]b[..]a[..]", "ab", false),
        ] {
            assert_eq!(matches(pattern, line), expected, "{pattern} on {line}");
        }
    }

    #[test]
    fn patterns_that_still_fit_are_kept_in_order() {
        let lines = ["new", "b1", "a1", "x"].map(String::from);
        for (patterns, expected) in [
            (&["a[..]", "b[..]"][..], ["new", "b[..]", "a1", "x"]),
            (&["old", "[..]"], ["new", "[..]", "a1", "x"]),
        ] {
            assert_eq!(keep_wildcards(patterns, &lines), expected);
        }
    }

    #[test]
    fn no_wildcard_is_kept_in_place_of_an_exit() {
        let lines = ["new", "[exit 1]"].map(String::from);
        for (pattern, expected) in [
            ("[..]", "[exit 1]"),
            ("[..] 1]", "[exit 1]"),
            ("[exit [..]]", "[exit [..]]"),
        ] {
            assert_eq!(keep_wildcards(&["old", pattern], &lines), ["new", expected]);
        }
    }
}
