//! Commands that run without `PS0`: those that come back from the editor, and those
//! that ble.sh or atuin's picker runs itself.

use super::commands;
use crate::api::plugin::{ble, names};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use std::ffi::{CString, OsStr};
use std::os::unix::ffi::OsStrExt;

/// The trigger gets the path of the edited file, and then [`ENDED`].
const EDITED: &str = "edited";
const ENDED: &[u8] = b"-";
/// Atuin calls the functions in this array, as bash-preexec does.
const PREEXEC_FUNCTIONS: &str = "preexec_functions";
const ATUIN_RUNNER: &str = "__atuin_accept_line";

/// The function that the tools call with a command. Our trigger has the same name.
fn announcer() -> String {
    names::own("announce")
}

/// At each prompt, since tools and other libraries come and go.
pub(super) fn connect(sh: &Shell) -> Result<()> {
    sh.bind_trigger(&names::own(EDITED), on_edited)?;
    let duty: String = names::shared("editor");
    if !sh.is_trigger(&duty) {
        sh.bind_trigger(&duty, |_, _| ())?;
        sh.intercept_fc(run_fc);
    }

    let has_ble: bool = sh.has_function("blehook");
    if !(has_ble || sh.has_function(ATUIN_RUNNER)) || sh.has_function(&announcer()) {
        return Ok(());
    }
    let name: String = announcer();
    sh.bind_trigger(&name, on_announced)?;
    sh.keeping_status(|| {
        sh.eval(format!("{name}() {{ {}; }}", names::call(&name, "\"$1\"")))?;
        match has_ble {
            true => sh.call("blehook", [format!("PREEXEC+={name}")]).map(drop),
            false => sh.var(PREEXEC_FUNCTIONS).global().append([name].as_slice()),
        }
    })
}

pub(super) fn disconnect(sh: &Shell) -> Result<()> {
    let name: String = announcer();
    if !sh.has_function(&name) {
        return Ok(());
    }
    if sh.has_function("blehook") {
        sh.call("blehook", [format!("PREEXEC-={name}")])?;
    }
    let functions = sh.var(PREEXEC_FUNCTIONS).global();
    for (index, function) in functions.entries::<i64, Vec<u8>>()? {
        if function == name.as_bytes() {
            functions.index(index).unset()?;
        }
    }
    sh.configure("unset", &[b"-f", name.as_bytes()])
}

fn on_announced(sh: &Shell, command: &[u8]) {
    // Bash-preexec also tells of the commands that have come through `PS0`.
    let callers: Vec<Vec<u8>> = sh.var("FUNCNAME").get().ok().flatten().unwrap_or_default();
    let is_from_atuin: bool = callers
        .get(1)
        .is_some_and(|caller| caller == ATUIN_RUNNER.as_bytes());
    if !command.is_empty() && (is_from_atuin || ble::is_attached(sh)) {
        commands::start_detour(sh, command);
    }
    sh.leave_trigger_loop(Some(Status::SUCCESS));
}

/// The keys that edit the line run `fc -e EDITOR`, which adds the file's name.
fn run_fc(sh: &Shell, args: Vec<CString>) -> Result<Status> {
    let mut args: Vec<Vec<u8>> = args.into_iter().map(CString::into_bytes).collect();
    let is_for_key: bool = sh.is_handling_key() && !sh.is_subshell() && !ble::is_attached(sh);
    let editor: &mut Vec<u8> = match &mut args[..] {
        [option, editor, ..] if is_for_key && option == b"-e" && editor != b"-" => editor,
        _ => return sh.run_builtin("fc", args),
    };
    let name: String = names::shared("edit");
    let triggers = names::of_all_libraries(sh, EDITED).into_iter();
    let calls: String = triggers
        .map(|trigger| names::call(&trigger, "\"$1\"") + "; ")
        .collect();
    // The editor is the user's own shell code, and this is how `fc` runs it.
    *editor = [
        format!("{name}() {{ builtin unset -f {name}; ").as_bytes(),
        editor,
        format!(" \"$1\" || return\n{calls}return 0; }}; {name}").as_bytes(),
    ]
    .concat();
    let status: Status = sh.run_builtin("fc", args)?;
    names::tell_all(sh, EDITED, ENDED)?;
    Ok(status)
}

fn on_edited(sh: &Shell, word: &[u8]) {
    if word == ENDED {
        return commands::finish_detour(sh);
    }
    // What cannot be read does not run either, and `fc` says so.
    let text: Vec<u8> = std::fs::read(OsStr::from_bytes(word)).unwrap_or_default();
    let mut lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    if lines.any(|line| !matches!(line, [] | [b'#', ..])) {
        commands::start_detour(sh, text.trim_ascii_end());
    }
    sh.leave_trigger_loop(None);
}
