//! Makes bash's own messages the same in every mode and version.

/// What bash calls the script: `$0`, and the stand-ins that it uses inside
/// functions that were not read from a file.
const SCRIPT_NAMES: [&str; 3] = ["bash", "environment", "main"];

/// Inputs that the parser names between the script and the line number.
const PARSER_INPUTS: [&str; 5] = [
    "eval: ",
    "command substitution: ",
    "trap: ",
    "exit trap: ",
    "-c: ",
];

/// Turns each `SCRIPT: line N: ` into `bash: `.
pub(crate) fn normalise(output: &str) -> String {
    let mut result = String::with_capacity(output.len());
    for line in output.split_inclusive('\n') {
        match split_at_prefix(line) {
            Some((before, input, message)) => result.extend([before, "bash: ", input, message]),
            None => result.push_str(line),
        }
    }
    result
}

/// Finds the first prefix, which can follow output that has no newline. Returns
/// the text before it, the parser's input if it is worth keeping, and the message.
fn split_at_prefix(line: &str) -> Option<(&str, &str, &str)> {
    line.match_indices(": ").find_map(|(colon, _)| {
        let before = strip_script_name(&line[..colon])?;
        let rest = &line[colon + 2..];
        let input = PARSER_INPUTS.into_iter().find(|i| rest.starts_with(i));
        let input = input.unwrap_or_default();
        let (number, message) = rest[input.len()..]
            .strip_prefix("line ")?
            .split_once(": ")?;
        number.parse::<u64>().ok()?;
        Some((before, if input == "-c: " { "" } else { input }, message))
    })
}

fn strip_script_name(text: &str) -> Option<&str> {
    SCRIPT_NAMES.into_iter().find_map(|name| {
        let before = text.strip_suffix(name)?;
        // `lib.bash`, `./main` and `domain` are names of something else.
        let is_longer_name = before.ends_with(['.', '/'])
            || (name == "main" && before.ends_with(char::is_alphanumeric));
        (!is_longer_name).then_some(before)
    })
}

/// Removes the `exit` that an interactive bash prints as it ends.
pub(crate) fn remove_farewell(output: &mut String) {
    const FAREWELL: &str = "exit\n";
    // An EXIT trap prints after it, and a line without a newline before it.
    let own_line = output
        .rmatch_indices(FAREWELL)
        .map(|(start, _)| start)
        .find(|&start| start == 0 || output[..start].ends_with('\n'));
    if let Some(start) = own_line.or(output.strip_suffix(FAREWELL).map(str::len)) {
        output.replace_range(start..start + FAREWELL.len(), "");
    }
}

#[cfg(test)]
mod tests {
    use super::normalise;

    #[test]
    fn only_the_prefix_changes() {
        for (raw, normal) in [
            ("bash: line 3: a: b\n", "bash: a: b\n"),
            (
                "main: line 3: a\nenvironment: line 0: b",
                "bash: a\nbash: b",
            ),
            ("partialbash: line 12: a\n", "partialbash: a\n"),
            ("bash: -c: line 1: syntax\n", "bash: syntax\n"),
            ("bash: eval: line 7: syntax\n", "bash: eval: syntax\n"),
            ("bash: line 1: main: line 2: a", "bash: main: line 2: a"),
        ] {
            assert_eq!(normalise(raw), normal);
        }
        for other in [
            "./lib.bash: line 3: a\n",
            "domain: line 3: a\n",
            "bash: ini: line 3: a\n",
            "bash: line x: a\n",
        ] {
            assert_eq!(normalise(other), other);
        }
    }
}
