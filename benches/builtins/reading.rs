//! Reading lines, and capturing output.

use bash_builtins::{Result, Shell, builtin};
use std::io::{self, BufRead, BufReader};

/// As `mapfile -t`, one line at a time.
#[builtin]
fn all_lines(sh: &Shell, array: &str) -> Result<()> {
    let lines: io::Result<Vec<String>> = sh.stdin().lines().collect();
    sh.var(array).set(lines?)
}

/// Counts the lines, and keeps the last.
fn count_lines(sh: &Shell, array: &str, input: impl BufRead) -> Result<()> {
    let (mut count, mut last): (usize, String) = (0, String::new());
    for line in input.lines() {
        (count, last) = (count + 1, line?);
    }
    sh.var(array).set([count.to_string(), last])
}

#[builtin]
fn sdk_lines(sh: &Shell, array: &str) -> Result<()> {
    count_lines(sh, array, sh.stdin())
}

#[builtin]
fn buffered_lines(sh: &Shell, array: &str) -> Result<()> {
    count_lines(sh, array, BufReader::new(sh.stdin()))
}

#[builtin]
fn std_lines(sh: &Shell, array: &str) -> Result<()> {
    count_lines(sh, array, io::stdin().lock())
}

/// As `read -r`.
#[builtin]
fn one_line(sh: &Shell, var: &str) -> Result<bool> {
    let mut line: Vec<u8> = Vec::new();
    sh.stdin().read_until(b'\n', &mut line)?;
    let is_whole: bool = line.pop_if(|&mut last| last == b'\n').is_some();
    sh.var(var).set(line)?;
    Ok(is_whole)
}

#[builtin]
fn captured(sh: &Shell, var: &str, code: &str) -> Result<()> {
    sh.var(var).set(sh.capture(code)?.stdout)
}
