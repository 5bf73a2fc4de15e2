//! `PromptKind`: what the line is being read for.

use crate::unsafe_core::shell::Shell;

/// What the line is being read for.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::{keys::Line, prompt::PromptKind};
///
/// sh.bind_key("<space>", |line: &mut Line| {
///     if line.prompt_kind() == PromptKind::Primary && line.text() == "g" {
///         line.set_text("git");
///     }
///     line.pass_on();
/// })?;
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PromptKind {
    /// The start of a command, after `PS1`.
    #[default]
    Primary,
    /// A further line of a command, after `PS2`.
    Secondary,
    /// The input of `read -e`.
    Read,
}

impl PromptKind {
    /// It must be asked before a handler runs shell code.
    pub(in crate::api::plugin) fn current(sh: &Shell) -> PromptKind {
        match (sh.is_running_code(), sh.is_continuing_command()) {
            (true, _) => PromptKind::Read,
            (false, true) => PromptKind::Secondary,
            (false, false) => PromptKind::Primary,
        }
    }
}
