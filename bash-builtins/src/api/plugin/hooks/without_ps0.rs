//! Notices the commands for which bash does not expand `PS0`, so that they too get
//! `BeforeCommand` and `AfterCommand`: those that come back from the editor (`C-x
//! C-e`), and those that ble.sh or atuin's picker runs itself.

use super::command_lines;
use crate::api::plugin::{ble, names};
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use std::ffi::{CString, OsStr};
use std::os::unix::ffi::OsStrExt;

/// The suffix of the trigger that is assigned the path of the edited file before its
/// commands run, and [`ENDED`] after them.
const EDITED: &str = "edited";
const ENDED: &[u8] = b"-";
/// Atuin calls the functions in this array, as bash-preexec does.
const PREEXEC_FUNCTIONS: &str = "preexec_functions";
const ATUIN_RUNNER: &str = "__atuin_accept_line";

/// The name of the shell function that ble.sh or atuin calls with each command. The
/// trigger that it calls has the same name.
fn preexec_function() -> String {
    names::own("announce")
}

/// Intercepts `fc` unless some library does, and registers our function with ble.sh or
/// atuin. Called again after each command, since tools and other libraries come and go.
pub(super) fn install(sh: &Shell) -> Result<()> {
    sh.bind_trigger(&names::own(EDITED), on_edited)?;
    let fc_marker: String = names::shared("editor");
    if !sh.is_trigger(&fc_marker) {
        sh.bind_trigger(&fc_marker, |_, _| ())?;
        sh.intercept_fc(run_fc);
    }

    let has_ble: bool = sh.has_function("blehook");
    if !(has_ble || sh.has_function(ATUIN_RUNNER)) || sh.has_function(&preexec_function()) {
        return Ok(());
    }
    let name: String = preexec_function();
    sh.bind_trigger(&name, on_preexec)?;
    sh.keeping_status(|| {
        sh.eval(format!(
            "{name}() {{ {}; }}",
            names::trigger_call(&name, "\"$1\"")
        ))?;
        match has_ble {
            true => sh.call("blehook", [format!("PREEXEC+={name}")]).map(drop),
            false => sh.var(PREEXEC_FUNCTIONS).global().append([name].as_slice()),
        }
    })
}

/// Takes our function out of the lists of ble.sh and atuin, and unsets it.
pub(super) fn uninstall(sh: &Shell) -> Result<()> {
    let name: String = preexec_function();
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

fn on_preexec(sh: &Shell, command: &[u8]) {
    // Bash-preexec calls the function too, for commands that `PS0` has reported
    // already. Those calls are ignored.
    let callers: Vec<Vec<u8>> = sh.var("FUNCNAME").get().ok().flatten().unwrap_or_default();
    let is_from_atuin: bool = callers
        .get(1)
        .is_some_and(|caller| caller == ATUIN_RUNNER.as_bytes());
    if !command.is_empty() && (is_from_atuin || ble::is_attached(sh)) {
        command_lines::start_without_ps0(sh, command);
    }
    sh.leave_trigger_loop(Some(Status::SUCCESS));
}

/// Runs in place of the `fc` builtin.
///
/// The keys that edit the line run `fc -e EDITOR`, and `fc` appends the name of a file
/// to `EDITOR`. This replaces `EDITOR` with a function that runs the editor, and then
/// assigns the file's name to the [`EDITED`] trigger of each library.
fn run_fc(sh: &Shell, args: Vec<CString>) -> Result<Status> {
    let mut args: Vec<Vec<u8>> = args.into_iter().map(CString::into_bytes).collect();
    let is_for_key: bool = sh.is_handling_key() && !sh.is_subshell() && !ble::is_attached(sh);
    let editor: &mut Vec<u8> = match &mut args[..] {
        [option, editor, ..] if is_for_key && option == b"-e" && editor != b"-" => editor,
        _ => return sh.run_builtin("fc", args),
    };
    let name: String = names::shared("edit");
    let triggers = names::triggers_of_all_libraries(sh, EDITED).into_iter();
    let calls: String = triggers
        .map(|trigger| names::trigger_call(&trigger, "\"$1\"") + "; ")
        .collect();
    // The editor is not quoted: it is the user's own shell code, and `fc` too runs it
    // as code.
    *editor = [
        format!("{name}() {{ builtin unset -f {name}; ").as_bytes(),
        editor,
        format!(" \"$1\" || return\n{calls}return 0; }}; {name}").as_bytes(),
    ]
    .concat();
    let status: Status = sh.run_builtin("fc", args)?;
    names::assign_to_all_triggers(sh, EDITED, ENDED)?;
    Ok(status)
}

fn on_edited(sh: &Shell, word: &[u8]) {
    if word == ENDED {
        return command_lines::finish_without_ps0(sh);
    }
    // If the file cannot be read, `fc` cannot run it either, and prints the error.
    let text: Vec<u8> = std::fs::read(OsStr::from_bytes(word)).unwrap_or_default();
    let mut lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    if lines.any(|line| !matches!(line, [] | [b'#', ..])) {
        command_lines::start_without_ps0(sh, text.trim_ascii_end());
    }
    sh.leave_trigger_loop(None);
}
