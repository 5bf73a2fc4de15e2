//! Asks a bash for the help of a library's builtins.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use bash_builtins_test::Library;
use tempfile::TempDir;

use crate::process::output_of;

/// Its arguments are a file for the answer, the library and the builtins. A file,
/// since a load hook may print too.
const QUESTION: &str = r#"
answer=$1 library=$2; shift 2
enable -f "$library" -- "$@" || exit
for name; do
    builtin help -- "$name" && builtin printf '\0' || builtin exit
done >"$answer""#;

pub struct Help {
    pub builtin: String,
    pub usage: String,
    /// Without bash's margin. The first line is the summary, and may be empty.
    pub lines: Vec<String>,
}

pub fn read(bash: &Path, library: &Library) -> Result<Vec<Help>> {
    let scratch: TempDir = TempDir::new()?;
    let answer = scratch.path().join("answer");
    let ask = |isolated: bool| -> Result<String> {
        let mut command = Command::new(bash);
        if isolated {
            command.env_clear().current_dir(scratch.path());
            command
                .env("HOME", scratch.path())
                .envs(env::var_os("PATH").map(|path| ("PATH", path)));
        }
        command.env_remove("BASH_ENV").env("LC_ALL", "C");
        command
            .args(["--norc", "-c", QUESTION, "bash"])
            .arg(&answer);
        output_of(command.arg(library.path()).args(library.builtins()))
    };
    // Help can quote the environment, so only a library that insists gets to see it.
    (ask(true).or_else(|_| ask(false))).context("cannot load the library to read its help")?;

    let answer: Vec<u8> = fs::read(&answer).context("the library ended bash when it was loaded")?;
    let answer = String::from_utf8_lossy(&answer);
    let pairs = library.builtins().iter().zip(answer.split('\0'));
    Ok(pairs.map(|(builtin, text)| parse(builtin, text)).collect())
}

fn parse(builtin: &str, text: &str) -> Help {
    let mut lines = text.lines();
    let first: &str = lines.next().unwrap_or_default();
    let usage: &str = first.split_once(": ").map_or("", |(_, usage)| usage.trim());
    let unindent = |line: &str| {
        line.strip_prefix("    ")
            .unwrap_or(line)
            .trim_end()
            .replace('\t', "    ")
    };
    Help {
        builtin: builtin.to_owned(),
        usage: if usage.is_empty() { builtin } else { usage }.to_owned(),
        lines: lines.map(unindent).collect(),
    }
}
