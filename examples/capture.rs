//! Command substitution without a subshell.

#![forbid(unsafe_code)]

use bash_builtins::var::Target;
use bash_builtins::{Captured, Result, Shell, Status, builtin, warning};
use std::ffi::OsStr;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Store the output of a command in a variable, without a fork.
///
/// This is VAR=$(COMMAND ARG...) in the shell itself, so what a function changes
/// stays changed, and its `exit` ends the shell. As there, trailing newlines are
/// removed and `set -e` is off inside.
///
/// The output goes to a file meanwhile, as with `COMMAND >file`. So jobs are not
/// waited for, >/dev/stdout must be written >>/dev/stdout, and a trap that runs
/// meanwhile should print to standard error.
///
/// Exit Status:
/// That of COMMAND. If VAR cannot be set, it is 2, and COMMAND is not run.
#[builtin(complete)]
fn capture(sh: &Shell, var: Target, command: &OsStr, arg: Vec<&OsStr>) -> Result<Status> {
    let Captured {
        status, mut stdout, ..
    } = sh.capture_command(command, arg)?;
    if stdout.contains(&0) {
        warning!("ignored null byte in input");
        stdout.retain(|&byte| byte != 0);
    }
    while stdout.pop_if(|byte| *byte == b'\n').is_some() {}
    var.set(stdout)?;
    Ok(status)
}
