//! Running other programs, and surviving Ctrl-C long enough to tidy up.

use std::env;
use std::process::{Command, Output, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

/// How much of a failed program's complaint is shown. A compiler's can be long.
const LAST_LINES: usize = 25;

/// The cargo that started this tool.
pub fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// The standard output of a command. Its standard error shows only if it fails.
pub fn output_of(command: &mut Command) -> Result<String> {
    let program: String = command.get_program().display().to_string();
    let output: Output = (command.stdin(Stdio::null()).output())
        .with_context(|| format!("cannot start {program}; is it installed?"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let lines: Vec<&str> = complaint.lines().collect();
    let last: &[&str] = &lines[lines.len().saturating_sub(LAST_LINES)..];
    ensure!(
        output.status.success(),
        "{program} failed ({})\n{}",
        output.status,
        last.join("\n")
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Runs the last part of a command, which has temporary files. Ctrl-C still ends
/// the programs that it starts, but this one only once `work` has returned.
pub fn finish_before_interrupt<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let interrupted: Arc<AtomicBool> = Arc::default();
    // A second Ctrl-C does not wait.
    flag::register_conditional_default(SIGINT, interrupted.clone())?;
    flag::register(SIGINT, interrupted.clone())?;
    let result: Result<T> = work();
    if interrupted.swap(true, Ordering::SeqCst) {
        low_level::emulate_default_handler(SIGINT)?;
    }
    result
}
