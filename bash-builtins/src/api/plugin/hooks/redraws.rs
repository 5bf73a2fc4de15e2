//! What hooks and segments do when a prompt is built again for the same line.

use super::events::PromptStage;
use super::subscribers::send;
use crate::api::plugin::names;
use crate::api::var::Var;
use crate::error::Result;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::Shell;
use std::cell::Cell;

/// It is set during a redraw. All libraries see it, whichever of them redraws.
fn flag(sh: &Shell) -> Var<'_> {
    sh.var(names::shared("redraw")).global()
}

pub(in crate::api::plugin) fn as_redraw(
    sh: &Shell,
    body: impl FnOnce() -> Result<()>,
) -> Result<()> {
    flag(sh).set("1")?;
    let outcome: Result<()> = body();
    frame::despite_jump(sh, || _ = flag(sh).unset());
    outcome
}

pub(super) fn is_redraw(sh: &Shell) -> bool {
    flag(sh).is_set().unwrap_or(false)
}

/// Fills this library's segments again. It tells whether expanding `PS1` is enough to show
/// what has changed.
pub(in crate::api::plugin) fn refill_segments(sh: &Shell) -> bool {
    let stage = PromptStage::Refill {
        needs_prompt_command: Cell::new(false),
    };
    send(sh, &stage);
    !matches!(stage, PromptStage::Refill { needs_prompt_command } if needs_prompt_command.get())
}
