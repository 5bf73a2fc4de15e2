//! Loads a function or a module as a builtin, and runs it.

use super::prepare::prepare;
use super::signature::{Action, CallWords, Prepared, Signature};
use super::{help, wrong_subcommand};
use crate::error::{Error, Result};
use crate::status::Status;
use crate::unsafe_core::call::entry::report;
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::loader::instance::{Body, Instance};
use crate::unsafe_core::memory::{Text, Words};
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::{frame, subcommand};
use crate::v0_4_1::args::Args;
use std::ffi::c_int;
use std::rc::Rc;

/// `on_load`, or the registration of the completion.
pub type Setup = fn(&Shell, &Prepared) -> Result<Status>;

pub fn instantiate(
    sh: &Shell,
    signature: &'static Signature,
    setup: &[Setup],
) -> std::result::Result<Instance, String> {
    let prepared: Rc<Prepared> = Rc::new(prepare(signature).map_err(|error| error.with_causes())?);
    for step in setup {
        match step(sh, &prepared).map_err(|error| error.with_causes())? {
            Status::SUCCESS => {}
            status => return Err(format!("on_load has failed with status {status}")),
        }
    }
    let (usage, text): (String, String) = (help::usage(&prepared), help::text(&prepared));
    let shared: Rc<Prepared> = prepared.clone();
    let body: Body = Box::new(move |sh, words| run(sh, &shared, words));
    let mut instance: Instance = Instance::new(&usage, &help::for_bash(&text), body);
    instance.error_status = signature.error_status;
    instance.has_poisoned_part = Box::new(move || is_poisoned(&prepared));
    Ok(instance)
}

#[inline(always)]
fn run(sh: &Shell, prepared: &Prepared, words: Words<'_>) -> c_int {
    match prepared.signature.action {
        Action::Call(call) => call(sh, prepared, CallWords(words)),
        Action::Subcommands(_) => run_subcommand(sh, prepared, words),
    }
}

/// `call` parses the command line, runs the function, and delivers its result.
#[inline(always)]
pub fn run_function(
    sh: &Shell,
    prepared: &Prepared,
    CallWords(words): CallWords<'_>,
    call: impl FnOnce(&mut Args) -> Result<Status>,
) -> c_int {
    let error_status: Status = prepared.signature.error_status;
    match call(&mut Args::copy_of(words)) {
        Ok(_) if error_status != Status::FAILURE && has_lost_output(sh) => error_status.into(),
        Ok(status) => status.into(),
        Err(error) => fail(sh, prepared, &error),
    }
}

#[inline(never)]
fn run_subcommand(sh: &Shell, parent: &Prepared, mut words: Words<'_>) -> c_int {
    let mut next = || words.next().map(Text::bytes);
    let word: Option<&[u8]> =
        next().and_then(|word| if word == b"--" { next() } else { Some(word) });
    let is_named = |subcommand: &&Prepared| word == Some(subcommand.word.as_bytes());
    let Some(chosen) = parent.subcommands.iter().find(is_named) else {
        return subcommand::run(sh, parent.texts.as_ref(), || {
            fail(sh, parent, &wrong_subcommand::reject(parent, word))
        });
    };
    subcommand::run(sh, chosen.texts.as_ref(), || {
        (chosen.poison).run(chosen.signature.error_status, || run(sh, chosen, words))
    })
}

/// Writes the output now. If that failed only after the call, the status would be 1.
fn has_lost_output(sh: &Shell) -> bool {
    output::flush_all(sh, Traps::Run);
    frame::current(sh).write_error != 0
}

#[cold]
fn fail(sh: &Shell, prepared: &Prepared, error: &Error) -> c_int {
    let status: c_int = report(sh, error, Error::with_causes);
    match error.own_exit_code() {
        Some(_) => status,
        None => prepared.signature.error_status.into(),
    }
}

fn is_poisoned(prepared: &Prepared) -> bool {
    prepared.poison.is_set() || prepared.subcommands.iter().any(is_poisoned)
}
