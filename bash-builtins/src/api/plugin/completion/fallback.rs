//! Completes a word for which no rule holds, as if this library were not there.

use super::action::nonempty_lines;
use super::aliases::base_name;
use super::compspec::{self, Compspec, Target};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;

/// A completion function returns this status to make bash look up the compspec again.
const START_OVER: Status = Status::new(124);
/// How many compspecs are tried in turn: enough for a loader, a wrapper that loads the
/// completion itself, the real completion, and one to spare.
const ATTEMPTS: usize = 4;
/// The function with which bash-completion loads a command's completion: its name since
/// 2.12, and its name before.
const LOADERS: [&str; 2] = ["_comp_complete_load", "_completion_loader"];

/// Runs the compspec that `command` would have without this library. `arguments` are
/// those that bash gives a completion function.
pub(super) fn fall_back(sh: &Shell, command: &str, arguments: &[Vec<u8>]) -> Result<Status> {
    let targets: [Target<'_>; 2] = [Target(Some(command)), Target(Some(base_name(command)))];
    let Some(target) = targets.into_iter().find(|target| target.is_installed(sh)) else {
        return run_compspec(sh, &Target(None).without_own(sh)?, arguments);
    };
    let callers: Vec<Vec<u8>> = sh.var("FUNCNAME").get()?.unwrap_or_default();
    let is_running = |spec: &Compspec| {
        compspec::options(spec)
            .iter()
            .any(|word| callers.contains(word))
    };
    if is_running(&target.previous(sh)?) {
        return complete_for_wrapper(sh, target, arguments);
    }
    target.while_suspended(sh, || {
        // Bash would look up the compspec again by itself, but ours may have been
        // called by another function, and not all of those do.
        for _ in 0..ATTEMPTS {
            let own: Compspec = target.current(sh)?;
            let spec: Compspec = if own.is_empty() {
                Target(None).without_own(sh)?
            } else {
                own
            };
            match run_compspec(sh, &spec, arguments)? {
                START_OVER => {}
                status => return Ok(status),
            }
        }
        leave_to_bash(sh)
    })
}

/// Handles the case that a function such as fzf's has replaced our compspec, and calls
/// our function as the original one. It runs the compspec that we had replaced before
/// that, or else the one that bash-completion loads.
fn complete_for_wrapper(sh: &Shell, target: Target<'_>, arguments: &[Vec<u8>]) -> Result<Status> {
    if target.original(sh).is_empty()
        && let Some(loader) = LOADERS.into_iter().find(|name| sh.has_function(name))
    {
        let wrapper: Compspec = target.current(sh)?;
        sh.call(loader, arguments)?;
        target.set_original(sh, &target.current(sh)?);
        target.set(sh, &wrapper)?;
    }
    run_compspec(sh, &target.original(sh), arguments)
}

/// Makes bash use its default completions.
pub(super) fn leave_to_bash(sh: &Shell) -> Result<Status> {
    sh.configure("compopt", &[b"-o", b"bashdefault", b"-o", b"default"])?;
    Ok(Status::SUCCESS)
}

/// Does what bash does for a compspec: sets its options, calls its function, and adds
/// the words from its actions and from its `-C` command to `COMPREPLY`.
fn run_compspec(sh: &Shell, spec: &[u8], arguments: &[Vec<u8>]) -> Result<Status> {
    let options: Vec<Vec<u8>> = compspec::options(spec);
    let (mut function, mut program): (Option<&[u8]>, Option<&[u8]>) = (None, None);
    let (mut settings, mut generators): (Vec<&[u8]>, Vec<&[u8]>) = (Vec::new(), Vec::new());
    let mut options = options.iter().map(Vec::as_slice);
    while let Some(option) = options.next() {
        match option {
            b"-F" => function = options.next(),
            b"-C" => program = options.next(),
            b"-o" => settings.extend(options.next()),
            [b'-', b'A' | b'G' | b'P' | b'S' | b'W' | b'X'] => {
                generators.extend([option, options.next().unwrap_or_default()]);
            }
            b"-d" | b"-f" => {
                generators.push(option);
                settings.push(b"filenames");
            }
            _ => generators.push(option),
        }
    }
    // A function that is already running is a wrapper that has called ours. Calling it
    // again would never end.
    let running: Vec<Vec<u8>> = sh.var("FUNCNAME").get()?.unwrap_or_default();
    let function = function
        .filter(|function| !running.iter().any(|name| name == function))
        .map(String::from_utf8_lossy)
        .filter(|function| sh.has_function(function));
    if function.is_none() && program.is_none() && generators.is_empty() {
        return leave_to_bash(sh);
    }

    let switch = |how: &[u8]| {
        settings
            .iter()
            .try_for_each(|setting| sh.configure("compopt", &[how, setting]))
    };
    switch(b"-o")?;
    let status: Status = function.map_or(Ok(Status::SUCCESS), |name| sh.call(&name, arguments))?;
    if status == START_OVER {
        switch(b"+o")?;
        return sh.var("COMPREPLY").clear().map(|()| status);
    }
    if !generators.is_empty() {
        let word: &[u8] = arguments.get(1).map_or(&[], Vec::as_slice);
        generators.extend([b"--".as_slice(), word]);
        add_replies(sh, &sh.consult("compgen", &generators)?.stdout)?;
    }
    if let Some(program) = program {
        // The command is not quoted: it is the user's own shell code, and bash too runs
        // it as code.
        let before: &[u8] = b"(export COMP_KEY COMP_LINE COMP_POINT COMP_TYPE; ";
        add_replies(
            sh,
            &sh.capture([before, program, b" \"$@\")"].concat())?.stdout,
        )?;
    }
    Ok(status)
}

fn add_replies(sh: &Shell, listing: &[u8]) -> Result<()> {
    let lines: Vec<&[u8]> = nonempty_lines(listing).collect();
    sh.var("COMPREPLY").append(lines)
}
