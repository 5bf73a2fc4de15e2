//! Runs a closure in a subshell.
//!
//! What a subshell inherits of traps, jobs, signals and the terminal differs between
//! releases, so we let bash make it: bash runs `( BUILTIN )`, and that builtin calls the
//! closure. The builtin needs an entry in bash's table. For the moment of the fork it uses
//! that of the help topic `{ ... }`, which has no function, and a name that no script uses.

use super::command::Command;
use super::tables::builtin_table;
use crate::error::{Error, ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::call::entry;
use crate::unsafe_core::frame::{self, RawIo, Role};
use crate::unsafe_core::interpose::raw_io;
use crate::unsafe_core::memory::{BashWords, Text};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{BuiltinFunction, CMD_NO_FUNCTIONS, WORD_LIST, builtin};
use std::cell::Cell;
use std::ffi::{CStr, c_int, c_void};
use std::{iter, mem, process};

const TOPIC: &CStr = c"{ ... }";

type Body<'a> = &'a mut dyn FnMut() -> Result<Status>;

/// The closure that the next subshell is to run.
#[derive(Clone, Copy)]
struct Closure {
    /// A [`Body`] on the stack, of which the subshell has a copy.
    body: *mut c_void,
    /// The builtin whose name its messages get, or null.
    builtin: *mut builtin,
    parent: u32,
    /// That of the caller. The closure uses the caller's values, so it needs the same preparation.
    raw_io: RawIo,
}

static CLOSURE: ShellLocal<Cell<Option<Closure>>> = ShellLocal::new(Cell::new(None));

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

unsafe extern "C" fn run_closure(_: *mut WORD_LIST) -> c_int {
    let failure: c_int = Status::FAILURE.into();
    let Some(sh) = Shell::current() else {
        return failure;
    };
    let is_for_us = |closure: &Closure| closure.parent != process::id();
    let Some(closure) = CLOSURE.on(sh).get().filter(is_for_us) else {
        return failure;
    };
    CLOSURE.on(sh).set(None);
    drop(replace_topic(sh, None));

    let role: Role = match closure.builtin.is_null() {
        true => Role::Callback,
        false => Role::Command,
    };
    // SAFETY: the frame that lent the closure is further up this stack, and is never
    // returned to. Bash is the caller, nothing here has a destructor, and the entry is
    // static.
    unsafe {
        let body: &mut Body<'_> = &mut *closure.body.cast();
        let mut call = |sh: &Shell| -> c_int {
            raw_io::prepare(sh, closure.raw_io);
            match body() {
                Ok(status) => status.into(),
                Err(error) => entry::report(sh, &error, Error::with_causes),
            }
        };
        entry::enter(role, closure.builtin, &mut call).unwrap_or(failure)
    }
}

/// Runs `body` as in `( BUILTIN )`, or as in `( BUILTIN ) &`.
pub(crate) fn run(sh: &Shell, in_background: bool, mut body: Body<'_>) -> Result<Status> {
    frame::ensure_code_may_run(sh)?;
    let builtin: *mut builtin = frame::builtin();
    // SAFETY: the entry is null, or a static with a static name.
    let name = unsafe {
        builtin
            .as_ref()
            .map(|entry| Text::from_ptr(entry.name).bytes())
    };
    // The name is only there for `jobs` to show.
    let words: BashWords = BashWords::new(sh, iter::once(TOPIC.to_bytes()).chain(name))?;
    let mut command: Command = Command::simple(sh, words, CMD_NO_FUNCTIONS).in_subshell();
    if in_background {
        command = command.in_background();
    }

    // The old values are restored, since a trap that runs meanwhile may call this too.
    let outer_function: Option<BuiltinFunction> = replace_topic(sh, Some(run_closure))?;
    let outer_closure: Option<Closure> = CLOSURE.on(sh).replace(Some(Closure {
        body: (&raw mut body).cast(),
        builtin,
        parent: process::id(),
        raw_io: frame::current(sh).raw_io,
    }));
    let status: Result<Status> = command.execute(sh, None);
    CLOSURE.on(sh).set(outer_closure);
    replace_topic(sh, outer_function)?;
    status
}
