//! Running a script on every bash, and asserting on the results.

use crate::bash::Bash;
use crate::error::or_fail;
use crate::report::{diff, section};
use crate::script;
use crate::settings::{Shell, shells};

impl Bash {
    /// Runs `script` on every configured bash.
    ///
    /// In stderr, the `SCRIPT: line N: ` that starts bash's messages becomes
    /// `bash: `, so one expectation holds in every mode and version.
    ///
    /// # Panics
    ///
    /// If a bash is missing, fails to load a builtin, crashes or hangs.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare()
    ///     .run("echo a; nothing")
    ///     .stdout("a\n")
    ///     .stderr("bash: nothing: command not found\n")
    ///     .status(127);
    /// ```
    #[track_caller]
    #[must_use = "assert on the result, for example with `.stdout(..)` or `.status(0)`"]
    pub fn run(&self, script: impl AsRef<str>) -> Runs {
        let script = script.as_ref();
        let mut runs = Vec::new();
        for shell in or_fail(shells()) {
            match script::run(self, shell, script) {
                Ok(outcome) => runs.push(Run {
                    shell,
                    stdout: String::from_utf8_lossy(&outcome.stdout).into_owned(),
                    stdout_bytes: outcome.stdout,
                    stderr: outcome.stderr,
                    status: outcome.status,
                }),
                Err(error) => panic!("{error}\n{}", section("script", script)),
            }
        }
        Runs {
            script: script.to_owned(),
            runs,
        }
    }
}

/// What a script did on each bash. An assertion must hold on all of them.
///
/// ```
/// # use bash_builtins_test::Bash;
/// Bash::bare().run("echo a").stdout("a\n").stderr("").status(0);
/// ```
#[derive(Clone, Debug)]
pub struct Runs {
    script: String,
    runs: Vec<Run>,
}

impl Runs {
    /// Asserts the exact standard output.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().run("printf a").stdout("a");
    /// ```
    #[track_caller]
    pub fn stdout(&self, expected: impl AsRef<str>) -> &Self {
        let expected = expected.as_ref();
        self.check(|run| {
            (run.stdout_bytes != expected.as_bytes())
                .then(|| format!("stdout differs\n{}", diff(expected, &run.stdout)))
        })
    }

    /// Asserts the exact standard error.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().run("echo a >&2").stderr("a\n");
    /// ```
    #[track_caller]
    pub fn stderr(&self, expected: impl AsRef<str>) -> &Self {
        let expected = expected.as_ref();
        self.check(|run| {
            (run.stderr != expected)
                .then(|| format!("stderr differs\n{}", diff(expected, &run.stderr)))
        })
    }

    /// Asserts that `part` occurs in the standard output.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().run("help cd").stdout_contains("working directory");
    /// ```
    #[track_caller]
    pub fn stdout_contains(&self, part: impl AsRef<str>) -> &Self {
        let part = part.as_ref();
        self.check(|run| (!run.stdout.contains(part)).then(|| format!("stdout lacks {part:?}\n")))
    }

    /// Asserts that `part` occurs in the standard error.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().run("cd -x").stderr_contains("invalid option");
    /// ```
    #[track_caller]
    pub fn stderr_contains(&self, part: impl AsRef<str>) -> &Self {
        let part = part.as_ref();
        self.check(|run| (!run.stderr.contains(part)).then(|| format!("stderr lacks {part:?}\n")))
    }

    /// Asserts the exit status. Death by signal N counts as 128 + N.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().run("kill -TERM $$").status(143);
    /// ```
    #[track_caller]
    pub fn status(&self, expected: i32) -> &Self {
        self.check(|run| {
            (run.status != expected)
                .then(|| format!("the status is {}, not {expected}\n", run.status))
        })
    }

    /// The result on each bash, for assertions of your own.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// for run in Bash::bare().run("echo $RANDOM").iter() {
    ///     assert!(run.stdout().trim().parse::<u16>().is_ok());
    /// }
    /// ```
    pub fn iter(&self) -> std::slice::Iter<'_, Run> {
        self.runs.iter()
    }

    /// Fails with each distinct complaint, under the bashes that it applies to.
    #[track_caller]
    fn check(&self, complain: impl Fn(&Run) -> Option<String>) -> &Self {
        let mut complaints: Vec<(Vec<String>, String)> = Vec::new();
        for run in &self.runs {
            let Some(mut complaint) = complain(run) else {
                continue;
            };
            complaint += &section("stdout", &run.stdout);
            complaint += &section("stderr", &run.stderr);
            complaint += &format!("status: {}\n", run.status);
            match complaints.iter_mut().find(|(_, known)| *known == complaint) {
                Some((shells, _)) => shells.push(run.shell.to_string()),
                None => complaints.push((vec![run.shell.to_string()], complaint)),
            }
        }
        let report: String = complaints
            .iter()
            .map(|(shells, complaint)| format!("on {}:\n{complaint}\n", shells.join(", ")))
            .collect();
        assert!(
            report.is_empty(),
            "{report}{}",
            section("script", &self.script)
        );
        self
    }
}

impl<'a> IntoIterator for &'a Runs {
    type Item = &'a Run;
    type IntoIter = std::slice::Iter<'a, Run>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// What a script did on one bash.
///
/// ```
/// # use bash_builtins_test::Bash;
/// for run in &Bash::bare().run("echo ${EPOCHSECONDS+yes}") {
///     assert_eq!(run.stdout() == "yes\n", run.version() >= (5, 0));
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Run {
    shell: &'static Shell,
    stdout: String,
    stdout_bytes: Vec<u8>,
    stderr: String,
    status: i32,
}

impl Run {
    /// The standard output, with U+FFFD for bytes that are not UTF-8.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// assert!(Bash::bare().run("pwd").iter().all(|run| run.stdout().starts_with('/')));
    /// ```
    #[must_use]
    pub fn stdout(&self) -> &str {
        &self.stdout
    }

    /// The standard output, byte for byte.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// for run in &Bash::bare().run(r"printf '\xff'") {
    ///     assert_eq!(run.stdout_bytes(), b"\xff");
    /// }
    /// ```
    #[must_use]
    pub fn stdout_bytes(&self) -> &[u8] {
        &self.stdout_bytes
    }

    /// The normalised standard error, with U+FFFD for bytes that are not UTF-8.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// for run in &Bash::bare().run("cd nowhere") {
    ///     assert!(run.stderr().starts_with("bash: cd: "));
    /// }
    /// ```
    #[must_use]
    pub fn stderr(&self) -> &str {
        &self.stderr
    }

    /// The exit status. Death by signal N counts as 128 + N.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// assert!(Bash::bare().run("false").iter().all(|run| run.status() != 0));
    /// ```
    #[must_use]
    pub fn status(&self) -> i32 {
        self.status
    }

    /// The major and minor version of this bash.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// for run in &Bash::bare().run("printf $BASH_VERSINFO") {
    ///     assert_eq!(run.stdout(), run.version().0.to_string());
    /// }
    /// ```
    #[must_use]
    pub fn version(&self) -> (u32, u32) {
        self.shell.version
    }
}
