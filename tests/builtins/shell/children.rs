use bash_builtins::{Error, Result, Shell, builtin};
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

/// spawn HOW PROGRAM [ARGUMENT]...
#[builtin]
fn spawn(sh: &Shell, args: &mut bash_builtins::Args) -> Result<()> {
    let words = crate::texts(&crate::words(args));
    let [how, program, ref arguments @ ..] = words[..] else {
        return Err(Error::Usage);
    };
    let mut command = Command::new(program);
    command.args(arguments);
    match how {
        "group" => _ = command.process_group(0),
        // SAFETY: the hook only makes a system call.
        "session" => _ = unsafe { command.pre_exec(|| Ok(_ = libc::setsid())) },
        "nul" => _ = command.arg("\0"),
        "pipes" => {
            command.stdin(Stdio::piped()).stdout(Stdio::piped());
            command.stderr(Stdio::piped());
        }
        "kill" | "read" => _ = command.stdout(Stdio::piped()),
        // SAFETY: `raise` touches no memory.
        "after-sigint" => _ = unsafe { libc::raise(libc::SIGINT) },
        "during-sigint" => {
            let shell = std::process::id() as libc::pid_t;
            // SAFETY: the hook only makes a system call.
            unsafe { command.pre_exec(move || Ok(_ = libc::kill(shell, libc::SIGINT))) };
        }
        _ => {}
    }

    let mut child = sh.spawn(&mut command)?;
    match how {
        "leave" => return sh.var("left").set(child.id()),
        "pipes" => {
            return Ok(sh.stdout().write_all(&child.wait_with_output()?.stdout)?);
        }
        "kill" => {
            child.stdout.take().unwrap().read_exact(&mut [0])?;
            return child.kill();
        }
        "read" => _ = child.stdout.take().unwrap().read_to_end(&mut Vec::new())?,
        _ => {}
    }
    match child.wait()?.code() {
        Some(0) => Ok(()),
        code => Err(Error::ExitCode(code.unwrap_or(128))),
    }
}
