//! Reading lines, and capturing output.

use bash_builtins::{Result, Shell, builtin};
use std::io::{self, BufRead};

/// As `mapfile -t`, one line at a time.
#[builtin]
fn all_lines(sh: &Shell, array: &str) -> Result<()> {
    let lines: io::Result<Vec<String>> = sh.stdin().lines().collect();
    sh.var(array).set(lines?)
}

/// The same through the standard library.
#[builtin]
fn std_lines(sh: &Shell, array: &str) -> Result<()> {
    let lines: io::Result<Vec<String>> = io::stdin().lines().collect();
    sh.var(array).set(lines?)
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
