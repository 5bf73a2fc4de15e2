//! Adds hooks, and sends a library's own events.

use super::events::{Event, Exit};
use super::prompt_triggers;
use super::subscribers::{Code, HOOKS, Subscription, send};
use super::subshell::NewSubshell;
use crate::api::handler::Handler;
use crate::error::Result;
use crate::unsafe_core::call::events::{self, Listener};
use crate::unsafe_core::frame;
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::Shell;
use std::any::{TypeId, type_name};

impl Shell {
    /// Runs `handler` for each event of the type of its last parameter, after the
    /// hooks that were added before it.
    ///
    /// One that is added in `on_load` is removed when that builtin is unloaded, and
    /// any other with the library. One that panics is reported and switched off.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Shell, hooks::AfterCommand};
    ///
    /// sh.add_hook(|sh: &Shell, event: &AfterCommand| sh.var("LAST").set(event.line()))?;
    /// # Ok(()) }
    /// ```
    pub fn add_hook<E: Event, Params>(
        &self,
        mut handler: impl for<'e> Handler<(&'e E,), Params, ()>,
    ) -> Result<()> {
        let name: &str = type_name::<E>().split('<').next().unwrap_or_default();
        let label: String = format!("{} hook", name.rsplit("::").next().unwrap_or(name));
        add(self, label, move |sh, event: &E| {
            handler.handle(sh, (event,))
        })
    }

    /// Sends an event to this library's hooks. The first error stops it.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Shell, hooks::Event};
    ///
    /// struct Deployed(u32);
    /// impl Event for Deployed {}
    ///
    /// sh.add_hook(|sh: &Shell, event: &Deployed| sh.var("VERSION").set(event.0))?;
    /// sh.emit(&Deployed(7))?;
    /// assert_eq!(sh.var("VERSION").get()?, Some(7));
    /// # Ok(()) }
    /// ```
    pub fn emit<E: Event>(&self, event: &E) -> Result<()> {
        let hooks = HOOKS.matching(self, |hook| hook.event == TypeId::of::<E>());
        hooks
            .iter()
            .try_for_each(|hook| hook.run(|code| code(self, event)).map(drop))
    }
}

pub(in crate::api::plugin) fn add<E: Event>(
    sh: &Shell,
    label: String,
    mut handler: impl FnMut(&Shell, &E) -> Result<()> + 'static,
) -> Result<()> {
    let code: Code = Box::new(move |sh, event| {
        event
            .downcast_ref()
            .map_or(Ok(()), |event| handler(sh, event))
    });
    subscribe(sh, TypeId::of::<E>(), label, code)
}

static SEND_EXIT: Listener = Listener::new(events::Event::Exit, |sh| send(sh, &Exit));
static SEND_NEW_SUBSHELL: Listener =
    Listener::new(events::Event::NewSubshell, |sh| send(sh, &NewSubshell));

fn subscribe(sh: &Shell, event: TypeId, label: String, code: Code) -> Result<()> {
    frame::ensure_usable(sh)?;
    if event == TypeId::of::<Exit>() {
        loader::listen(sh, &SEND_EXIT);
    }
    if event == TypeId::of::<NewSubshell>() {
        loader::listen(sh, &SEND_NEW_SUBSHELL);
    }
    let subscription = Subscription {
        event,
        process: std::process::id(),
        refresh: prompt_triggers::refresh,
    };
    HOOKS.add(sh, subscription, label, code);
    prompt_triggers::refresh(sh);
    Ok(())
}
