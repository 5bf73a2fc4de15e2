//! The hooks that have been added, and how an event of the shell reaches them.

use super::events::{Event, Exit};
use crate::api::plugin::registry::{Installed, Registry, ok_or_report};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::any::{Any, TypeId};

pub(super) struct Subscription {
    pub(super) event: TypeId,
    /// The process that added it.
    pub(super) process: u32,
    /// Brings the shell in line with the hooks that there are.
    pub(super) refresh: fn(&Shell),
}

pub(super) type Code = Box<dyn FnMut(&Shell, &dyn Any) -> Result<()>>;

pub(super) static HOOKS: Registry<Subscription, Code> = Registry::new();

impl Installed for Subscription {
    fn reinstall(&self, sh: &Shell) -> Result<()> {
        (self.refresh)(sh);
        Ok(())
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        self.reinstall(sh)
    }
}

pub(super) fn has_hooks<E: Event>(sh: &Shell) -> bool {
    HOOKS.has(sh, |hook| hook.event == TypeId::of::<E>())
}

/// One hook's error or commands do not touch the next.
pub(super) fn send<E: Event>(sh: &Shell, event: &E) {
    let id: TypeId = TypeId::of::<E>();
    let is_ours =
        |hook: &Subscription| id != TypeId::of::<Exit>() || hook.process == std::process::id();
    for hook in HOOKS.matching(sh, |hook| hook.event == id && is_ours(hook)) {
        sh.keeping_status(|| ok_or_report(sh, hook.run(|code| code(sh, event))));
    }
}
