//! Measures a piece of shell code: its instructions, its time or its memory.

use crate::{Result, command};
use std::path::Path;
use std::process::Command;
use std::{env, fs};
use tempfile::TempDir;

/// Only `body` is measured. The script fails unless `check` succeeds after it, so
/// work that was not done cannot pass for fast.
#[derive(Clone, Default)]
pub struct Script {
    setup: String,
    body: String,
    check: String,
}

pub fn quote(path: &Path) -> String {
    format!("'{}'", path.display().to_string().replace('\'', r"'\''"))
}

impl Script {
    pub fn load(self, library: &Path, builtin: &str) -> Script {
        self.setup(&format!("enable -f {} {builtin}", quote(library)))
    }

    pub fn in_folder(self, folder: &Path) -> Script {
        self.setup(&format!("cd {}", quote(folder)))
    }

    pub fn setup(mut self, code: &str) -> Script {
        self.setup += &format!("{code}\n");
        self
    }

    pub fn measure(self, body: &str, check: &str) -> Script {
        Script {
            body: body.into(),
            check: check.into(),
            ..self
        }
    }

    /// Gives what `before` and `after` print.
    fn run(&self, mut bash: Command, before: &str, after: &str) -> Result<String> {
        let Script { setup, body, check } = self;
        // In one group, all three are parsed before the first runs.
        let code: String = format!(
            "set -e\n{setup}set +e\n{{ {before}\n{body}\n{after}\n}}\n\
            {check} || {{ echo 'the result is wrong' >&2; exit 1; }}"
        );
        // In a multibyte locale bash is slower, which would flatter the ratios.
        bash.env_clear().env("LC_ALL", "C");
        bash.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        command::output(bash.args(["--norc", "-c", &code]))
    }

    pub fn instructions(&self) -> Result<f64> {
        self.count(&[], 0)
    }

    /// The body must not fork.
    pub fn system_calls(&self) -> Result<f64> {
        self.count(&["--collect-systime=yes"], 1)
    }

    /// One column of callgrind's totals.
    fn count(&self, options: &[&str], column: usize) -> Result<f64> {
        let folder: TempDir = TempDir::new()?;
        let mut valgrind: Command = Command::new("valgrind");
        valgrind
            .args(["--tool=callgrind", "--dump-before=times_builtin"])
            .args(options)
            .arg(format!(
                "--callgrind-out-file={}/part",
                folder.path().display()
            ))
            .arg("bash");
        // Each `times` ends a part of the profile. The first also pays for its own
        // start, in which `malloc` tidies up after the setup, so the body is third.
        self.run(valgrind, "times; times", "times")?;
        let profile: String = fs::read_to_string(folder.path().join("part.3"))
            .map_err(|error| format!("callgrind has not seen bash's `times`: {error}"))?;
        let totals: Option<&str> = profile.lines().find_map(|row| row.strip_prefix("totals:"));
        let total: Option<&str> = totals.and_then(|row| row.split_whitespace().nth(column));
        Ok(total.ok_or("the profile has no total")?.parse()?)
    }

    pub fn seconds(&self) -> Result<f64> {
        let before: &str = "started=${EPOCHREALTIME:?needs bash 5.0}";
        let after: &str = "echo $((${EPOCHREALTIME/.} - ${started/.}))";
        let microseconds: String = self.run(Command::new("bash"), before, after)?;
        Ok(microseconds.trim().parse::<f64>()? / 1e6)
    }

    /// How far the resident memory rises above where it was, in kilobytes.
    pub fn peak_growth(&self) -> Result<f64> {
        let peak: &str = "grep VmHWM /proc/$$/status";
        let reset: String = format!("echo 5 >/proc/$$/clear_refs; {peak}");
        let report: String = self.run(Command::new("bash"), &reset, peak)?;
        let mut peaks = report.split_whitespace().flat_map(str::parse::<f64>);
        match (peaks.next(), peaks.next()) {
            (Some(before), Some(after)) => Ok(after - before),
            _ => Err(format!("no peak of memory in {report:?}").into()),
        }
    }
}

/// The best time of each. They take turns, so that a busy spell hits them all, and
/// in a changing order, so that none is always given the slower core.
pub fn best_seconds<const N: usize>(scripts: [&Script; N], runs: usize) -> Result<[f64; N]> {
    let mut best: [f64; N] = [f64::INFINITY; N];
    for run in 0..runs {
        for index in (0..N).map(|turn| (run + turn) % N) {
            best[index] = best[index].min(scripts[index].seconds()?);
        }
    }
    Ok(best)
}
