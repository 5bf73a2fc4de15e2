//! Runs a closure in a subshell.
//!
//! What a subshell inherits of traps, jobs, signals and the terminal differs between
//! releases, so bash makes it: it runs `( BUILTIN )`, and that builtin calls the
//! closure. Its place in the table of builtins is borrowed from a topic of `help`,
//! which has a name that no script uses, and no function.

use super::command::Command;
use super::names::builtin_table;
use crate::error::{Error, ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::call::{entry, handover};
use crate::unsafe_core::frame::{self, Cover, Role};
use crate::unsafe_core::memory::{BashWords, Text};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{BuiltinFunction, CMD_NO_FUNCTIONS, WORD_LIST, builtin};
use std::cell::Cell;
use std::ffi::{CStr, c_int, c_void};
use std::{iter, mem, process};

const TOPIC: &CStr = c"{ ... }";

type Body<'a> = &'a mut dyn FnMut() -> Result<Status>;

/// What the next subshell is to do.
#[derive(Clone, Copy)]
struct Errand {
    /// A [`Body`] on the stack, of which the subshell has a copy.
    body: *mut c_void,
    /// Whose name its messages bear, or null.
    builtin: *mut builtin,
    parent: u32,
    /// The closure can reach whatever has made its caller need this.
    cover: Cover,
}

static ERRAND: ShellLocal<Cell<Option<Errand>>> = ShellLocal::new(Cell::new(None));

/// Gives the topic a function, or takes it away, and returns what it had.
fn replace_topic(sh: &Shell, function: Option<BuiltinFunction>) -> Result<Option<BuiltinFunction>> {
    // SAFETY: each entry has a name, and bash does not run meanwhile.
    let topic: Option<&mut builtin> = unsafe {
        let mut table = builtin_table(sh).iter_mut();
        table.find(|entry| CStr::from_ptr(entry.name) == TOPIC)
    };
    let lacking = || ErrorKind::Unavailable.error(format_args!("this bash cannot run a closure"));
    Ok(mem::replace(
        &mut topic.ok_or_else(lacking)?.function,
        function,
    ))
}

unsafe extern "C" fn run_errand(_: *mut WORD_LIST) -> c_int {
    let failure: c_int = Status::FAILURE.into();
    let Some(sh) = Shell::current() else {
        return failure;
    };
    let is_for_us = |errand: &Errand| errand.parent != process::id();
    let Some(errand) = ERRAND.on(sh).get().filter(is_for_us) else {
        return failure;
    };
    ERRAND.on(sh).set(None);
    drop(replace_topic(sh, None));

    let role: Role = match errand.builtin.is_null() {
        true => Role::Callback,
        false => Role::Command,
    };
    // SAFETY: the frame that lent the closure is further up this stack, and is never
    // returned to. Bash is the caller, nothing here has a destructor, and the entry is
    // static.
    unsafe {
        let body: &mut Body<'_> = &mut *errand.body.cast();
        let mut call = |sh: &Shell| -> c_int {
            handover::cover(sh, errand.cover);
            match body() {
                Ok(status) => status.into(),
                Err(error) => entry::report(sh, &error, Error::with_causes),
            }
        };
        entry::enter(role, errand.builtin, &mut call).unwrap_or(failure)
    }
}

/// Runs `( BUILTIN )`, as `place` has put it, with `body` for the builtin.
fn fork(sh: &Shell, place: fn(Command) -> Command, mut body: Body<'_>) -> Result<Status> {
    frame::ensure_code_may_run(sh)?;
    let builtin: *mut builtin = frame::builtin();
    // SAFETY: it is null, or a static with a static name.
    let name = unsafe {
        builtin
            .as_ref()
            .map(|entry| Text::from_ptr(entry.name).bytes())
    };
    // The name is only there for `jobs` to show.
    let words: BashWords = BashWords::new(sh, iter::once(TOPIC.to_bytes()).chain(name))?;
    let command: Command = Command::simple(sh, words, CMD_NO_FUNCTIONS).in_subshell();

    // A trap that runs meanwhile may come here too.
    let outer_function: Option<BuiltinFunction> = replace_topic(sh, Some(run_errand))?;
    let outer_errand: Option<Errand> = ERRAND.on(sh).replace(Some(Errand {
        body: (&raw mut body).cast(),
        builtin,
        parent: process::id(),
        cover: frame::current(sh).cover,
    }));
    let status: Result<Status> = place(command).execute(sh);
    ERRAND.on(sh).set(outer_errand);
    replace_topic(sh, outer_function)?;
    status
}

fn once<T: Into<Status>>(body: impl FnOnce() -> Result<T>) -> impl FnMut() -> Result<Status> {
    let mut body = Some(body);
    move || {
        body.take()
            .map_or(Ok(Status::FAILURE), |body| body().map(T::into))
    }
}

impl Shell {
    /// Runs a closure in a subshell, as `( ... )` does, and gives its status.
    ///
    /// The closure ends as a builtin does: an error is printed, and a panic is status
    /// 101. Whatever it changes, and its `exit`, stay in the subshell. A failure is
    /// only a status, even under `set -e`.
    ///
    /// The subshell has a copy of all memory, and no other threads. What the closure
    /// owns is dropped in both processes; what it borrows, only in this one.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let status = sh.subshell(|| sh.eval("inside=1; exit 3"))?;
    /// assert_eq!(status.code(), 3);
    /// assert!(!sh.var("inside").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn subshell<T: Into<Status>>(&self, body: impl FnOnce() -> Result<T>) -> Result<Status> {
        fork(self, |command| command, &mut once(body))
    }

    /// Starts a [`subshell`](Self::subshell) as a job, as `( ... ) &` does, and gives
    /// its process id. `$!`, `wait`, `jobs` and `kill` know it.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn later(sh: &bash_builtins::Shell, text: &str) -> bash_builtins::Result<()> {
    ///     sh.background(|| {
    ///         sh.sleep(std::time::Duration::from_millis(10))?;
    ///         println!("{text}");
    ///         Ok(7)
    ///     })?;
    ///     Ok(())
    /// }
    /// ```
    ///
    /// ```console
    /// $ later done; wait $!; echo $?
    /// done
    /// 7
    /// ```
    pub fn background<T: Into<Status>>(&self, body: impl FnOnce() -> Result<T>) -> Result<u32> {
        // SAFETY: a plain variable of bash.
        let last_job = || -> c_int { unsafe { *bash_sys::last_asynchronous_pid() } };
        let before: c_int = last_job();
        fork(self, Command::in_background, &mut once(body))?;
        match last_job() {
            // After `break`, bash skips all commands.
            same if same == before => {
                Err(ErrorKind::Unavailable.error(format_args!("bash has not started the job")))
            }
            started => Ok(started as u32),
        }
    }
}
