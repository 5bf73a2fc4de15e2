//! The list of this library's hooks, and the function that sends them the shell's
//! events.

use super::events::{Event, Exit};
use crate::api::plugin::registry::{Installed, Registry, ok_or_report};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::any::{Any, TypeId};

/// Which event a hook is for.
pub(super) struct Subscription {
    pub(super) event: TypeId,
    /// The id of the process that added the hook. Only that process sends it `Exit`.
    pub(super) process: u32,
    /// Installs or removes the calls in the shell, as the current hooks require. It is
    /// a pointer because the module that defines it imports this one.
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

/// Runs each hook for the event. An error is printed, and `$?`, `$_` and `PIPESTATUS`
/// are restored after each hook, so that no hook affects the next.
pub(super) fn send<E: Event>(sh: &Shell, event: &E) {
    let id: TypeId = TypeId::of::<E>();
    let is_ours =
        |hook: &Subscription| id != TypeId::of::<Exit>() || hook.process == std::process::id();
    for hook in HOOKS.matching(sh, |hook| hook.event == id && is_ours(hook)) {
        sh.keeping_status(|| ok_or_report(sh, hook.run(|code| code(sh, event))));
    }
}
