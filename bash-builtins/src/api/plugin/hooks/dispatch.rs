//! Keeps the hooks, and turns bash's calls into events.

use super::events::{
    AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, DrawPrompt, Event, Exit,
};
use super::prompt_variables::{PROMPT_COMMAND, PS0};
use super::subshell::NewSubshell;
use crate::api::handler::Handler;
use crate::api::plugin::registered::{Installed, Registry, shown};
use crate::error::Result;
use crate::unsafe_core::boundary::cleanup;
use crate::unsafe_core::boundary::thread::{Shell, ShellLocal};
use crate::unsafe_core::boundary::visit;
use std::any::{Any, TypeId, type_name};
use std::cell::RefCell;
use std::ffi::{OsString, c_int};
use std::mem;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

struct Subscription {
    event: TypeId,
    /// The process that added it.
    process: u32,
}

type Code = Box<dyn FnMut(&Shell, &dyn Any) -> Result<()>>;

static HOOKS: Registry<Subscription, Code> = Registry::new();

impl Installed for Subscription {
    fn renew(&self, sh: &Shell) -> Result<()> {
        repair(sh);
        Ok(())
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        detach_if_unused(sh)
    }
}

/// What the shell was doing when it called last.
struct Progress {
    /// Commands up to this number have had their `AfterCommand`.
    finished: c_int,
    /// The same for `BeforeCommand`.
    announced: c_int,
    running: Option<(BeforeCommand, Instant)>,
    directory: Option<PathBuf>,
}

/// `Some` while the prompt variables call us.
static PROGRESS: ShellLocal<RefCell<Option<Progress>>> = ShellLocal::new(RefCell::new(None));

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

fn subscribe(sh: &Shell, event: TypeId, label: String, code: Code) -> Result<()> {
    if needs_prompt(event) && sh.is_interactive() {
        attach(sh).inspect_err(|_| _ = detach_if_unused(sh))?;
    }
    if event == TypeId::of::<Exit>() {
        cleanup::at_exit(sh, |sh| send(sh, &Exit));
    }
    if event == TypeId::of::<NewSubshell>() {
        visit::in_new_process(sh, |sh| send(sh, &NewSubshell));
    }
    let subscription = Subscription {
        event,
        process: std::process::id(),
    };
    HOOKS.add(sh, subscription, label, code);
    Ok(())
}

fn needs_prompt(event: TypeId) -> bool {
    [
        TypeId::of::<BeforeCommand>(),
        TypeId::of::<AfterCommand>(),
        TypeId::of::<BeforePrompt>(),
        TypeId::of::<DirectoryChanged>(),
        TypeId::of::<DrawPrompt>(),
    ]
    .contains(&event)
}

fn attach(sh: &Shell) -> Result<()> {
    let directory: Option<PathBuf> = sh.current_dir().ok();
    let progress = Progress {
        finished: sh.command_number(),
        announced: sh.command_number() - 1,
        running: None,
        directory,
    };
    PROGRESS.on(sh).borrow_mut().get_or_insert(progress);
    sh.bind_trigger(&PROMPT_COMMAND.trigger(), at_prompt)?;
    sh.bind_trigger(&PS0.trigger(), before_command)?;
    update_variables(sh, true)
}

fn detach_if_unused(sh: &Shell) -> Result<()> {
    if HOOKS.has(sh, |hook| needs_prompt(hook.event)) || PROGRESS.on(sh).take().is_none() {
        return Ok(());
    }
    update_variables(sh, false)
}

fn update_variables(sh: &Shell, attached: bool) -> Result<()> {
    let prompt_command: Result<()> = PROMPT_COMMAND.update(sh, attached);
    // Without `promptvars`, our addition would be printed.
    PS0.update(sh, attached && sh.shopt("promptvars")?)
        .and(prompt_command)
}

fn with_progress<T>(sh: &Shell, update: impl FnOnce(&mut Progress) -> Option<T>) -> Option<T> {
    PROGRESS.on(sh).borrow_mut().as_mut().and_then(update)
}

/// Each variable repairs the other, after `PROMPT_COMMAND=mine` or the like. That
/// one was made readonly since is no reason for a message at every prompt.
fn repair(sh: &Shell) {
    if PROGRESS.on(sh).borrow().is_some() {
        let _ = update_variables(sh, true);
    }
}

/// One hook's error or commands do not touch the next.
fn send<E: Event>(sh: &Shell, event: &E) {
    let id: TypeId = TypeId::of::<E>();
    let is_ours =
        |hook: &Subscription| id != TypeId::of::<Exit>() || hook.process == std::process::id();
    for hook in HOOKS.matching(sh, |hook| hook.event == id && is_ours(hook)) {
        sh.keeping_status(|| shown(sh, hook.run(|code| code(sh, event))));
    }
}

fn last_command(sh: &Shell) -> BeforeCommand {
    let (line, is_in_history) = sh.last_command_line();
    BeforeCommand {
        line: OsString::from_vec(line),
        is_in_history,
    }
}

/// `number` is that of the next command.
fn finish_command(sh: &Shell, number: c_int) {
    let running = with_progress(sh, |progress| {
        (mem::replace(&mut progress.finished, number) != number).then(|| progress.running.take())
    });
    let (command, duration) = match running {
        Some(Some((command, start))) => (command, start.elapsed()),
        Some(None) => (last_command(sh), Duration::ZERO),
        None => return,
    };
    send(
        sh,
        &AfterCommand {
            command,
            status: sh.last_status(),
            duration,
        },
    );
}

fn before_command(sh: &Shell, _: &[u8]) {
    // `${PS0@P}` expands it too.
    let is_new = |&number: &c_int| {
        with_progress(sh, |progress| {
            Some(mem::replace(&mut progress.announced, number) != number)
        }) == Some(true)
    };
    let Some(number) = sh.starting_command().filter(is_new) else {
        return;
    };
    let command: BeforeCommand = last_command(sh);
    // Between lines that were pasted together, there is no prompt.
    finish_command(sh, number);
    send(sh, &command);
    repair(sh);
    with_progress(sh, |progress| {
        progress.running.replace((command, Instant::now()))
    });
}

fn at_prompt(sh: &Shell, word: &[u8]) {
    if word.is_empty() {
        return;
    }
    let number: c_int = sh.command_number();
    with_progress(sh, |progress| {
        // Ctrl-C in a `BeforeCommand` hook: the line has not run, and the next
        // one gets its number.
        (progress.announced == number).then(|| {
            progress.announced -= 1;
            progress.running = None;
        })
    });
    finish_command(sh, number);
    if let Ok(to) = sh.current_dir()
        && let Some(from) = with_progress(sh, |progress| progress.directory.replace(to.clone()))
        && from != to
    {
        send(sh, &DirectoryChanged { from, to });
    }
    send(sh, &BeforePrompt);
    send(sh, &DrawPrompt);
    repair(sh);
    sh.leave_trigger_loop(None);
}
