//! Runs one script on one bash, in the chosen mode.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::bash::{Bash, Mode};
use crate::capture::{Streams, capture};
use crate::error::{Context, Result, bail};
use crate::messages::{normalise, remove_farewell};
use crate::quote::quote;
use crate::report::section;
use crate::sandbox::Sandbox;
use crate::settings::{Shell, scaled};

/// Printed by an interactive shell once its complaints about job control are over.
const STARTED: &str = "[the shell has started]";

/// What a script did in a shell that neither crashed nor hung.
pub(crate) struct Outcome {
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
    pub(crate) status: i32,
}

pub(crate) fn run(bash: &Bash, shell: &Shell, script: &str) -> Result<Outcome> {
    run_in(&Sandbox::new(bash)?, bash, shell, script, Streams::Separate)
}

/// Returns both streams as one text, and the exit status if the shell left the
/// script early or failed after it.
pub(crate) fn run_merged(
    bash: &Bash,
    shell: &Shell,
    script: &str,
) -> Result<(String, Option<i32>)> {
    let sandbox = Sandbox::new(bash)?;
    let proof = sandbox.path("reached-the-end");
    // The redirection also swallows what `set -x` and a DEBUG trap would print.
    let script = format!("{script}\n{{ builtin :; }} >{} 2>&1\n", quote(&proof));
    let outcome = run_in(&sandbox, bash, shell, &script, Streams::Merged)?;

    // A restricted shell refuses the redirection, which proves as much.
    let refusal = format!(
        "bash: {}: restricted: cannot redirect output\n",
        proof.display()
    );
    if outcome.stderr.contains(&refusal) {
        return Ok((outcome.stderr.replace(&refusal, ""), None));
    }
    let is_complete = proof.exists() && outcome.status == 0;
    Ok((outcome.stderr, (!is_complete).then_some(outcome.status)))
}

fn run_in(
    sandbox: &Sandbox,
    bash: &Bash,
    shell: &Shell,
    script: &str,
    streams: Streams,
) -> Result<Outcome> {
    let command = command(sandbox, bash, shell, script)?;
    let captured = capture(command, streams, scaled(bash.timeout)?)?;
    let mut stderr = normalise(&String::from_utf8_lossy(&captured.stderr));
    if bash.mode == Mode::Interactive {
        if let Some(start) = stderr.find(STARTED) {
            stderr.drain(..start + STARTED.len());
        }
        remove_farewell(&mut stderr);
    }
    let problem = match (captured.ending.status(), sandbox.load_failure(bash)) {
        (Err(problem), _) | (Ok(_), Some(problem)) => problem,
        (Ok(status), None) => {
            return Ok(Outcome {
                stdout: captured.stdout,
                stderr,
                status,
            });
        }
    };
    let stderr_title = match streams {
        Streams::Separate => "stderr so far",
        Streams::Merged => "output so far",
    };
    bail!(
        "{shell} {problem}\n{}{}",
        section("stdout so far", &String::from_utf8_lossy(&captured.stdout)),
        section(stderr_title, &stderr)
    )
}

fn command(sandbox: &Sandbox, bash: &Bash, shell: &Shell, script: &str) -> Result<Command> {
    let with_prelude = || sandbox.prelude(bash) + script;
    let mut command = sandbox.command(shell, bash);
    let script_on_stdin = match bash.mode {
        Mode::Script => {
            sandbox.write("bash", with_prelude())?;
            command.arg("bash");
            None
        }
        Mode::Command => {
            command.args(["-c", &with_prelude(), "bash"]);
            None
        }
        Mode::Stdin => Some(with_prelude()),
        Mode::Interactive => {
            let preferences = format!("PS1= PS2=; set +H; printf %s {} >&2", quote(STARTED));
            command = sandbox.interactive_command(shell, bash, &preferences)?;
            // Readline would echo the script.
            command.args(["--noediting", "-i"]);
            Some(script.to_owned())
        }
    };
    command.stdin(match (&script_on_stdin, &bash.stdin) {
        (Some(_), Some(_)) => bail!(
            "`stdin` cannot be used with Mode::{:?}, where the script is the standard input",
            bash.mode
        ),
        (Some(script), None) => open(&sandbox.write("stdin", script)?)?,
        (None, Some(bytes)) => open(&sandbox.write("stdin", bytes)?)?,
        (None, None) => Stdio::null(),
    });
    Ok(command)
}

fn open(path: &Path) -> Result<Stdio> {
    File::open(path).map(Stdio::from).context(path.display())
}
