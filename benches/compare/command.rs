//! Runs the tools that the benchmark needs.

use crate::Result;
use std::process::{Command, Output, Stdio};

/// What a command prints. If it fails, the error holds its messages.
pub fn output(command: &mut Command) -> Result<String> {
    let program: String = command.get_program().display().to_string();
    let output: Output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?}: {}\n{messages}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
