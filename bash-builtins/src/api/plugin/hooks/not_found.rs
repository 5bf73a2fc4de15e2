//! The `CommandNotFound` event.
//!
//! Bash reports a missing command only by calling `command_not_found_handle`, in the
//! child that it has forked for the command. What a hook did to its state would be lost
//! there, so the child leaves a message in shared memory, and the shell sends the event
//! later.

use super::command_lines;
use super::events::Event;
use super::subscribers::send;
use crate::api::plugin::{names, replaced};
use crate::error::Result;
use crate::unsafe_core::process::mailbox::Mailbox;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

/// A command of the user's line was not found. It is sent when the line has ended,
/// before [`AfterCommand`](super::AfterCommand). By then bash has printed its
/// message, or has run the user's `command_not_found_handle`.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::CommandNotFound;
///
/// sh.add_hook(|missing: &CommandNotFound| {
///     if missing.command() == "gti" {
///         eprintln!("Did you mean git?");
///     }
/// })?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct CommandNotFound {
    /// Never empty.
    words: Vec<OsString>,
}

impl Event for CommandNotFound {}

impl CommandNotFound {
    /// Its name.
    ///
    /// ```
    /// fn is_old_python(missing: &bash_builtins::hooks::CommandNotFound) -> bool {
    ///     missing.command() == "python2"
    /// }
    /// ```
    pub fn command(&self) -> &OsStr {
        &self.words[0]
    }

    /// Its arguments, expanded: as many as fit into 64 KB.
    ///
    /// ```
    /// fn wanted_help(missing: &bash_builtins::hooks::CommandNotFound) -> bool {
    ///     missing.args().iter().any(|word| word == "--help")
    /// }
    /// ```
    pub fn args(&self) -> &[OsString] {
        &self.words[1..]
    }
}

const HANDLER: &str = "command_not_found_handle";
/// The body of the handler if the user has none. It unsets the handler and runs the
/// command again, so that bash prints its usual message.
const DEFAULT_BODY: &str = "builtin unset -f command_not_found_handle; builtin command -- \"$@\"";

struct Listener {
    mailbox: Mailbox,
    /// The definition of the handler after the last [`install`], to notice when it is
    /// redefined.
    cached_definition: Option<Vec<u8>>,
    /// Set in a child once it has left its message. It must not leave a second one,
    /// although the user's handler may call ours again, or run a missing command
    /// itself.
    has_posted: bool,
}

static LISTENER: ShellLocal<RefCell<Option<Listener>>> = ShellLocal::new(RefCell::new(None));

/// Inserts a call of our trigger before the body of the handler. It is called at a
/// prompt and not at load, because some rc files only define their handler if there is
/// none.
pub(super) fn install(sh: &Shell) -> Result<()> {
    let current: Vec<u8> = names::function_definition(sh, HANDLER);
    let known: Option<Listener> = LISTENER.on(sh).take();
    let mut listener: Listener = match known {
        Some(listener) => listener,
        None => Listener {
            mailbox: Mailbox::new()?,
            cached_definition: None,
            has_posted: false,
        },
    };
    let mut outcome: Result<()> = Ok(());
    if listener.cached_definition.as_ref() != Some(&current) {
        outcome = wrap_handler(sh, &current);
        listener.cached_definition = Some(names::function_definition(sh, HANDLER));
    }
    *LISTENER.on(sh).borrow_mut() = Some(listener);
    outcome
}

fn wrap_handler(sh: &Shell, current: &[u8]) -> Result<()> {
    let trigger: String = names::own("missing");
    sh.bind_trigger(&trigger, on_missing)?;
    if names::is_own(current) {
        return Ok(());
    }
    replaced::save(sh, HANDLER, current)?;
    // `declare -f` prints the function's name on the first line, and its body after
    // that.
    let body: &[u8] = current
        .splitn(2, |&byte| byte == b'\n')
        .nth(1)
        .unwrap_or(DEFAULT_BODY.as_bytes());
    let start: String = format!(
        "function {HANDLER} {{ {}\n",
        names::trigger_call(&trigger, "missing")
    );
    define(sh, &[start.as_bytes(), body, b"\n}"].concat())
}

/// Defines a function from text that `declare -f` has printed. Aliases are switched off
/// meanwhile, because they are expanded in that text already, and `extglob` is switched
/// on, because the text may have such patterns.
fn define(sh: &Shell, definition: &[u8]) -> Result<()> {
    let before: [(&str, bool); 2] = [
        ("expand_aliases", sh.shopt("expand_aliases")?),
        ("extglob", sh.shopt("extglob")?),
    ];
    sh.set_shopt("expand_aliases", false)?;
    sh.set_shopt("extglob", true)?;
    sh.keeping_status(|| sh.eval(definition))?;
    before
        .into_iter()
        .try_for_each(|(name, on)| sh.set_shopt(name, on))
}

pub(super) fn uninstall(sh: &Shell) -> Result<()> {
    if LISTENER.on(sh).take().is_none() {
        return Ok(());
    }
    match replaced::take(sh, HANDLER, &names::function_definition(sh, HANDLER))? {
        Some(previous) if previous.is_empty() => {
            sh.configure("unset", &[b"-f", HANDLER.as_bytes()])
        }
        Some(previous) => define(sh, &previous),
        None => Ok(()),
    }
}

/// The trigger in the handler. It leaves the command's words for the shell, each
/// followed by a NUL.
fn on_missing(sh: &Shell, _: &[u8]) {
    let words: Vec<Vec<u8>> = sh.positional().unwrap_or_default();
    // Only the user's command lines count: prompts and completions try commands that
    // may not be installed.
    if command_lines::may_be_running(sh)
        && let Some(listener) = LISTENER.on(sh).borrow_mut().as_mut()
        && !std::mem::replace(&mut listener.has_posted, sh.is_subshell())
    {
        let message: Vec<u8> = words
            .iter()
            .flat_map(|word| [&word[..], b"\0"].concat())
            .collect();
        listener.mailbox.post(&message);
    }
    sh.leave_trigger_loop(None);
}

/// Sends an event for each message that children have left.
pub(super) fn send_events(sh: &Shell) {
    let messages = LISTENER
        .on(sh)
        .borrow()
        .as_ref()
        .map(|listener| listener.mailbox.take_all());
    for message in messages.unwrap_or_default() {
        let mut words: Vec<OsString> = message
            .split(|&byte| byte == 0)
            .map(|word| OsStr::from_bytes(word).into())
            .collect();
        // The piece after the last NUL is dropped. It is empty, or part of a word if
        // the message was too long. It is only kept if it is the command's name.
        words.truncate((words.len() - 1).max(1));
        send(sh, &CommandNotFound { words });
    }
}
