//! Checks and updates files of scripts with their output.

mod format;
mod pattern;
#[cfg(test)]
mod properties;

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::bash::Bash;
use crate::error::{Context, Error, Result, bail, or_fail};
use crate::report::{diff, section};
use crate::script::run_merged;
use crate::settings::{Shell, UPDATE, shells, updating};
use format::Case;

impl Bash {
    /// Runs each case of a transcript file in a fresh shell, on every configured
    /// bash, and fails with all the differences.
    ///
    /// ```text
    /// # Comments may come before the first case.
    ///
    /// == errors are shown in their place
    /// $ echo one; cd nowhere; echo "pid $$"
    /// one
    /// bash: cd: nowhere: No such file or directory
    /// pid [..]
    ///
    /// == ending early must be expected [bash >= 5.1]
    /// $ exit 3
    /// [exit 3]
    /// ```
    ///
    /// Script lines start with `$ `, and the lines after them are the output, with
    /// stdout and stderr merged. `[..]` matches any text within a line, and blank
    /// lines at the end are ignored. `[bash >= X.Y]` or `[bash < X.Y]` after a name
    /// limits the case to those versions. If no configured bash fits, a line on standard
    /// error says so.
    ///
    /// With `BASH_BUILTINS_TEST_UPDATE=1`, the output of failing cases is rewritten,
    /// unless the bashes disagree about it.
    ///
    /// ```no_run
    /// # use bash_builtins_test::Bash;
    /// Bash::new().transcript("tests/hello.txt");
    /// ```
    #[track_caller]
    pub fn transcript(&self, path: impl AsRef<Path>) {
        or_fail(check_file(self, path.as_ref()));
    }
}

/// The lines that each bash printed for one case.
type Outputs = Vec<(&'static Shell, Vec<String>)>;

fn check_file(bash: &Bash, path: &Path) -> Result<()> {
    let shown = path.display();
    let text = fs::read_to_string(path).context(format_args!("cannot read {shown}"))?;
    let lines: Vec<_> = text.split_terminator('\n').collect();
    let cases = format::parse(&lines).context(&shown)?;
    let (shells, updating) = (shells()?, updating()?);

    let mut failures = Vec::new();
    let mut updates = Vec::new();
    for case in &cases {
        if !shells.iter().any(|shell| case.applies_to(shell.version)) {
            // Not `eprintln!`, whose output the test runner hides when the test passes.
            let (line, name) = (case.line, case.name);
            let notice: String =
                format!("NOT CHECKED: {shown}:{line}: {name}: it is for other bashes\n");
            let _ = io::stderr().write_all(notice.as_bytes());
        }
        let fits = |(_, lines): &(_, Vec<String>)| pattern::all_match(&case.expected, lines);
        let failure = match run_case(bash, shells, case) {
            Ok(outputs) if outputs.iter().all(fits) => continue,
            Ok(outputs) if updating => match agreed_output(case, &outputs) {
                Ok(output) => {
                    updates.push((case, output));
                    continue;
                }
                Err(error) => error.to_string(),
            },
            Ok(outputs) => differences(case, &outputs),
            Err(error) => error.to_string(),
        };
        let (line, name, script) = (case.line, case.name, section("script", &case.script));
        failures.push(format!("{shown}:{line}: {name}\n{script}{failure}"));
    }

    if !updates.is_empty() {
        replace_file(path, &text, &with_updates(&lines, &updates))
            .context(format_args!("cannot update {shown}"))?;
    }
    if failures.is_empty() {
        return Ok(());
    }
    let mut report = format!("{} of {} cases failed\n\n", failures.len(), cases.len());
    report += &failures.join("\n");
    if !updating {
        report += &format!("\nTo accept the actual output, run the test with {UPDATE}=1.");
    }
    Err(Error::new(report))
}

fn run_case(bash: &Bash, shells: &'static [Shell], case: &Case) -> Result<Outputs> {
    let mut outputs = Vec::new();
    for shell in shells.iter().filter(|shell| case.applies_to(shell.version)) {
        let (output, early_status) = run_merged(bash, shell, &case.script)?;
        let exit_line = early_status.map(|status| format!("[exit {status}]"));
        let lines: Vec<_> = output
            .split_terminator('\n')
            .chain(exit_line.as_deref())
            .collect();
        let lines = format::without_trailing_blanks(&lines);
        // Neither a wildcard nor the script's own output may stand in for an exit.
        let expects_exit = case.expected.last().is_some_and(|l| pattern::is_exit(l));
        let mut lines: Vec<_> = lines.iter().map(|&line| line.to_owned()).collect();
        if exit_line.is_some() && !expects_exit && pattern::all_match(&case.expected, &lines) {
            bail!("{shell} ended early; expect that with a last line `[exit N]`\n");
        }
        if exit_line.is_none() && lines.last().is_some_and(|l| pattern::is_exit(l)) {
            lines.push("[end of script]".to_owned());
        }
        outputs.push((shell, lines));
    }
    Ok(outputs)
}

/// One diff for each distinct wrong output.
fn differences(case: &Case, outputs: &Outputs) -> String {
    let mut report = String::new();
    for (index, (_, lines)) in outputs.iter().enumerate() {
        let is_repeat = outputs[..index].iter().any(|(_, earlier)| earlier == lines);
        if is_repeat || pattern::all_match(&case.expected, lines) {
            continue;
        }
        let alike = outputs.iter().filter(|(_, other)| other == lines);
        let shells: Vec<_> = alike.map(|(shell, _)| shell.to_string()).collect();
        let actual = pattern::keep_wildcards(&case.expected, lines);
        report += &format!("on {}:\n", shells.join(", "));
        report += &diff(&join_lines(&case.expected), &join_lines(&actual));
    }
    report
}

/// The new expected lines, if they hold on every bash.
fn agreed_output(case: &Case, outputs: &Outputs) -> Result<Vec<String>> {
    let fitted = pattern::keep_wildcards(&case.expected, &outputs[0].1);
    let output: Vec<_> = fitted.into_iter().map(format::escape).collect();
    if !outputs
        .iter()
        .all(|(_, lines)| pattern::all_match(&output, lines))
    {
        bail!(
            "not updated, because the bashes disagree; use `[..]`, or limit the case by version\n{}",
            differences(case, outputs)
        );
    }
    Ok(output)
}

fn with_updates(lines: &[&str], updates: &[(&Case, Vec<String>)]) -> String {
    let mut lines = lines.to_vec();
    for (case, output) in updates.iter().rev() {
        lines.splice(case.expected_at.clone(), output.iter().map(String::as_str));
    }
    join_lines(&lines)
}

fn join_lines(lines: &[&str]) -> String {
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

fn replace_file(path: &Path, old: &str, new: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    // Another test may share the file and have made the same update.
    let current = fs::read_to_string(&path)?;
    if current != old && current != new {
        return Err(io::Error::other("it changed while the cases were running"));
    }
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    file.write_all(new.as_bytes())?;
    file.as_file()
        .set_permissions(fs::metadata(&path)?.permissions())?;
    file.persist(&path)?;
    Ok(())
}
