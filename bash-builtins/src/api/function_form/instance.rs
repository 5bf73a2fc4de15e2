//! Loads a function or a module as a builtin, and runs it.

use super::prepare::prepare;
use super::signature::{Action, Prepared, Signature};
use super::{help, subcommands};
use crate::error::{Error, Result};
use crate::status::Status;
use crate::unsafe_core::call::entry::report;
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::loader::instance::{Body, Instance};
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
    let body: Body = Box::new(move |sh, words| run(sh, &shared, &mut Args::copy_of(words)));
    let mut instance: Instance = Instance::new(&usage, &help::for_bash(&text), body);
    instance.error_status = signature.error_status;
    instance.has_poisoned_part = Box::new(move || is_poisoned(&prepared));
    Ok(instance)
}

#[inline(always)]
fn run(sh: &Shell, prepared: &Prepared, args: &mut Args) -> c_int {
    let Action::Call(call) = prepared.signature.action else {
        return run_subcommand(sh, prepared, args);
    };
    let error_status: Status = prepared.signature.error_status;
    match call(sh, prepared, args) {
        Ok(_) if error_status != Status::FAILURE && has_lost_output(sh) => error_status.into(),
        Ok(status) => status.into(),
        Err(error) => fail(sh, prepared, &error),
    }
}

fn run_subcommand(sh: &Shell, parent: &Prepared, args: &mut Args) -> c_int {
    let Some(chosen) = subcommands::choose(parent, args) else {
        return subcommand::run(sh, parent.texts.as_ref(), || {
            fail(sh, parent, &subcommands::reject(parent, args))
        });
    };
    subcommand::run(sh, chosen.texts.as_ref(), || {
        (chosen.poison).run(chosen.signature.error_status, || run(sh, chosen, args))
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
