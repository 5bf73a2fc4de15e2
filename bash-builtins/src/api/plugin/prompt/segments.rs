//! Prompt segments: variables that a library fills before each prompt, for use in
//! `PS1`.

use super::terminal_text::{Sequences, for_terminal};
use crate::api::handler::Handler;
use crate::api::plugin::hooks::{self, PromptStage};
use crate::api::plugin::names;
use crate::error::Result;
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::Shell;

impl Shell {
    /// Puts what `handler` returns in the variable `name` before each prompt, for
    /// the user to place with `PS1='${name}\$ '`, in single quotes.
    ///
    /// Bash does not expand the text again. Sequences for colours, character sets
    /// and links are marked as taking no room, and other control characters, but for
    /// the newline, are shown as `?`. The variable is unset at unload.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Result, Shell};
    ///
    /// sh.add_prompt_segment("PROMPT_DIR", |sh: &Shell| -> Result<String> {
    ///     Ok(format!("\x1b[34m{}\x1b[0m ", sh.current_dir()?.display()))
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn add_prompt_segment<Params>(
        &self,
        name: &str,
        mut handler: impl Handler<(), Params, String>,
    ) -> Result<()> {
        add(
            self,
            name.to_owned(),
            Box::new(move |sh| handler.handle(sh, ())),
        )
    }
}

type Segment = Box<dyn FnMut(&Shell) -> Result<String>>;

fn add(sh: &Shell, name: String, mut segment: Segment) -> Result<()> {
    sh.var(&name).global().set("")?;
    let variable: String = name.clone();
    cleanup::at_unload(sh, move |sh| _ = sh.var(variable).global().unset());

    let label: String = format!("prompt segment {name}");
    let (mut is_unfilled, mut is_in_ps1): (bool, bool) = (false, false);
    hooks::add(sh, label, move |sh, stage: &PromptStage| {
        // The segment is filled once for each prompt, and as late as possible, because
        // hooks such as direnv's change what it shows. If `PS1` names the variable,
        // that is at the last stage. Otherwise the command that builds `PS1` is taken
        // to read the variable, so it is filled at the middle stage.
        let is_too_early: bool = match *stage {
            PromptStage::First {
                middle_follows,
                last_follows,
            } => {
                (is_unfilled, is_in_ps1) = (true, is_named_in_ps1(sh, &name)?);
                if is_in_ps1 {
                    last_follows
                } else {
                    middle_follows
                }
            }
            PromptStage::Middle => is_in_ps1,
            PromptStage::Last => false,
            PromptStage::Refill {
                ref needs_prompt_command,
            } => {
                let before: Option<Vec<u8>> = sh.var(&name).global().get()?;
                let outcome: Result<()> = fill(sh, &name, &mut segment);
                if before != sh.var(&name).global().get()? && !is_named_in_ps1(sh, &name)? {
                    needs_prompt_command.set(true);
                }
                return outcome;
            }
        };
        if is_too_early || !std::mem::take(&mut is_unfilled) {
            return Ok(());
        }
        fill(sh, &name, &mut segment)
    })
}

fn is_named_in_ps1(sh: &Shell, name: &str) -> Result<bool> {
    let ps1: Vec<u8> = sh.var("PS1").get()?.unwrap_or_default();
    Ok(names::find(&ps1, name.as_bytes()).is_some())
}

fn fill(sh: &Shell, name: &str, segment: &mut Segment) -> Result<()> {
    // A segment that fails shows nothing, rather than something stale.
    sh.var(name).global().set("")?;
    let text: String = segment(sh)?;
    let treatment: Sequences = match sh.is_editing_lines() {
        true => Sequences::Marked,
        false => Sequences::Kept,
    };
    sh.var(name).global().set(for_terminal(&text, treatment))
}
