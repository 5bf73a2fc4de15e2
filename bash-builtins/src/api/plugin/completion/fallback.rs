//! Completes a word for which no rule holds, as if this library were not there.

use super::action::listed;
use super::context::Context;
use super::spec::Target;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::boundary::thread::Shell;

/// With this status of a function, bash looks for the completion again.
const START_OVER: Status = Status::new(124);

/// `arguments` are those that bash gives a completion function.
pub(super) fn fall_back(sh: &Shell, context: &Context, arguments: &[Vec<u8>]) -> Result<Status> {
    let command = context.command().to_string_lossy();
    let target: Target<'_> = Target(Some(&command));
    let replaced: Option<Vec<Vec<u8>>> = target.previous(sh)?;
    if let Some(options) = replaced.as_ref().filter(|options| !options.is_empty()) {
        return imitate(sh, options, arguments);
    }
    let status: Status = imitate(sh, &Target(None).foreign(sh)?, arguments)?;
    if status == START_OVER && replaced.is_some() {
        if target.foreign(sh)?.is_empty() {
            return leave_to_bash(sh);
        }
        // A lazy loader has put the command's own completion in the place of ours.
        target.install(sh)?;
    }
    Ok(status)
}

pub(super) fn leave_to_bash(sh: &Shell) -> Result<Status> {
    sh.configure("compopt", &[b"-o", b"bashdefault", b"-o", b"default"])?;
    Ok(Status::SUCCESS)
}

/// Does what these options of `complete` do.
fn imitate(sh: &Shell, options: &[Vec<u8>], arguments: &[Vec<u8>]) -> Result<Status> {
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
    // One that is running has wrapped ours, and would be called without end.
    let running: Vec<Vec<u8>> = sh.var("FUNCNAME").get()?.unwrap_or_default();
    let function = function
        .filter(|function| !running.iter().any(|name| name == function))
        .map(String::from_utf8_lossy)
        .filter(|function| sh.has_function(function));
    if function.is_none() && program.is_none() && generators.is_empty() {
        return leave_to_bash(sh);
    }

    for setting in settings {
        sh.configure("compopt", &[b"-o", setting])?;
    }
    let status: Status = function.map_or(Ok(Status::SUCCESS), |name| sh.call(&name, arguments))?;
    if !generators.is_empty() {
        let word: &[u8] = arguments.get(1).map_or(&[], Vec::as_slice);
        generators.extend([b"--".as_slice(), word]);
        add_replies(sh, &sh.consult("compgen", &generators)?.stdout)?;
    }
    if let Some(program) = program {
        // It is the user's own shell code, and this is how bash runs it.
        let before: &[u8] = b"(export COMP_KEY COMP_LINE COMP_POINT COMP_TYPE; ";
        add_replies(
            sh,
            &sh.capture([before, program, b" \"$@\")"].concat())?.stdout,
        )?;
    }
    Ok(status)
}

fn add_replies(sh: &Shell, listing: &[u8]) -> Result<()> {
    let lines: Vec<&[u8]> = listed(listing).collect();
    sh.var("COMPREPLY").append(lines)
}
