//! Printing that, unlike `println!`, does not panic on a closed pipe.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};

use anyhow::{Context, Result};

/// Prints a line that a script may want to keep.
pub fn print(line: impl Display) -> Result<()> {
    writeln!(stdout(), "{line}").context("cannot write to standard output")
}

/// Prints a line for the person at the terminal.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(stderr(), "{line}");
}

/// Prints a line in the style of cargo's progress.
pub fn status(verb: &str, object: impl Display) {
    note(format_args!("{verb:>12} {object}"));
}
