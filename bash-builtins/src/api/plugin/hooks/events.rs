//! The events that the shell sends.

use crate::status::Status;
use std::cell::Cell;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A type that hooks can be added for, and that [`Shell::emit`] sends.
///
/// [`Shell::emit`]: crate::Shell::emit
///
/// ```
/// struct Deployed {
///     version: u32,
/// }
///
/// impl bash_builtins::hooks::Event for Deployed {}
/// ```
pub trait Event: 'static {}

/// A command line has been read, and is about to run. It needs the shell option
/// `promptvars`, which is on by default.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::BeforeCommand;
///
/// sh.add_hook(|event: &BeforeCommand| print!("\x1b]0;{:?}\x07", event.line()))?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct BeforeCommand {
    pub(super) line: OsString,
    pub(super) is_in_history: bool,
}

impl BeforeCommand {
    /// The command line, as the history has it. Of a command with several lines
    /// that is kept out of the history, only the last is known. What comes back
    /// from the editor, by `C-x C-e`, is one command line: the whole text.
    ///
    /// ```
    /// fn is_git(event: &bash_builtins::hooks::BeforeCommand) -> bool {
    ///     event.line().as_encoded_bytes().starts_with(b"git ")
    /// }
    /// ```
    pub fn line(&self) -> &OsStr {
        &self.line
    }

    /// False if the user keeps this line out of the history, as with a leading
    /// space. Do not record such a line. Its text is what readline last returned,
    /// before `!` is expanded: its last line, a whole paste, or without line editing
    /// nothing.
    ///
    /// ```
    /// fn log(event: &bash_builtins::hooks::BeforeCommand) {
    ///     if event.is_in_history() {
    ///         eprintln!("{:?}", event.line());
    ///     }
    /// }
    /// ```
    pub fn is_in_history(&self) -> bool {
        self.is_in_history
    }
}

/// A command line has ended. An empty line sends none.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::AfterCommand;
///
/// sh.add_hook(|event: &AfterCommand| {
///     if !event.status().is_success() {
///         eprintln!("[{}]", event.status());
///     }
/// })?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct AfterCommand {
    pub(super) command: BeforeCommand,
    pub(super) status: Status,
    pub(super) duration: Duration,
}

impl AfterCommand {
    /// As [`BeforeCommand::line`].
    ///
    /// ```
    /// fn length(event: &bash_builtins::hooks::AfterCommand) -> usize {
    ///     event.line().len()
    /// }
    /// ```
    pub fn line(&self) -> &OsStr {
        self.command.line()
    }

    /// As [`BeforeCommand::is_in_history`].
    ///
    /// ```
    /// fn is_private(event: &bash_builtins::hooks::AfterCommand) -> bool {
    ///     !event.is_in_history()
    /// }
    /// ```
    pub fn is_in_history(&self) -> bool {
        self.command.is_in_history()
    }

    /// Its status.
    ///
    /// ```
    /// fn was_interrupted(event: &bash_builtins::hooks::AfterCommand) -> bool {
    ///     event.status().code() == 130
    /// }
    /// ```
    pub fn status(&self) -> Status {
        self.status
    }

    /// How long it ran; zero if no [`BeforeCommand`] could be sent for it.
    ///
    /// ```
    /// fn was_slow(event: &bash_builtins::hooks::AfterCommand) -> bool {
    ///     event.duration().as_secs() >= 10
    /// }
    /// ```
    pub fn duration(&self) -> Duration {
        self.duration
    }
}

/// The prompt is about to be shown. The user's `PROMPT_COMMAND` runs after this.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::{Shell, hooks::BeforePrompt};
///
/// sh.add_hook(|sh: &Shell, _: &BeforePrompt| sh.run_builtin("history", ["-a"]).map(drop))?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BeforePrompt {
    pub(super) is_redraw: bool,
}

impl BeforePrompt {
    /// Whether a handler is having the prompt drawn again, for a line that is still being
    /// edited. No command has then run since the last event.
    ///
    /// ```
    /// fn blank_line(event: &bash_builtins::hooks::BeforePrompt) {
    ///     if !event.is_redraw() {
    ///         println!();
    ///     }
    /// }
    /// ```
    pub fn is_redraw(&self) -> bool {
        self.is_redraw
    }
}

/// The working directory is not the one of the last prompt.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::DirectoryChanged;
///
/// sh.add_hook(|event: &DirectoryChanged| println!("now in {}", event.to().display()))?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct DirectoryChanged {
    pub(super) from: PathBuf,
    pub(super) to: PathBuf,
}

impl DirectoryChanged {
    /// The directory before.
    ///
    /// ```
    /// fn left_project(event: &bash_builtins::hooks::DirectoryChanged) -> bool {
    ///     event.from().join(".git").exists()
    /// }
    /// ```
    pub fn from(&self) -> &Path {
        &self.from
    }

    /// The directory now.
    ///
    /// ```
    /// fn went_deeper(event: &bash_builtins::hooks::DirectoryChanged) -> bool {
    ///     event.to().starts_with(event.from())
    /// }
    /// ```
    pub fn to(&self) -> &Path {
        &self.to
    }
}

/// The shell that added the hook exits, after its EXIT trap. Its subshells send
/// none, and neither does `exec` or a fatal signal.
///
/// ```
/// use bash_builtins::{Result, Shell, builtin, hooks::Exit};
///
/// #[builtin]
/// fn farewell(sh: &Shell) -> Result<()> {
///     sh.add_hook(|_: &Exit| println!("bye"))
/// }
/// ```
///
/// ```console
/// $ (farewell; (echo subshell); echo last)
/// subshell
/// last
/// bye
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exit;

/// An internal event: one of the points in `PROMPT_COMMAND` at which a prompt segment
/// can be filled.
pub(in crate::api::plugin) enum PromptStage {
    /// At the start, after all [`BeforePrompt`] hooks. The fields say which of the
    /// later stages will come for this prompt.
    First {
        middle_follows: bool,
        last_follows: bool,
    },
    /// Before the command of `PROMPT_COMMAND` that sets `PS1`.
    Middle,
    /// After all of `PROMPT_COMMAND`.
    Last,
    /// While the prompt waits. A segment sets the flag if it has changed, and `PS1` does
    /// not name it.
    Refill { needs_prompt_command: Cell<bool> },
}

impl Event for BeforeCommand {}
impl Event for AfterCommand {}
impl Event for BeforePrompt {}
impl Event for DirectoryChanged {}
impl Event for Exit {}
impl Event for PromptStage {}
