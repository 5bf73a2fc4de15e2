//! Loads a function as a builtin.

use super::help;
use super::signature::{Prepared, Signature};
use crate::error::{Error, Result};
use crate::status::Status;
use crate::unsafe_core::call::entry::report;
use crate::unsafe_core::loader::instance::{Body, Instance};
use crate::unsafe_core::shell::Shell;
use crate::v0_4_1::args::Args;
use std::rc::Rc;

/// `on_load`, or the registration of the completion.
pub type Setup = fn(&Shell, &Rc<Prepared>) -> Result<Status>;

/// `call` parses the command line, and runs the function.
pub fn instantiate(
    sh: &Shell,
    signature: &'static Signature,
    setup: &[Setup],
    call: impl Fn(&Shell, &Prepared, &mut Args) -> Result<Status> + 'static,
) -> std::result::Result<Instance, String> {
    let prepared: Rc<Prepared> = Rc::new(Prepared::new(signature));
    let shared: Rc<Prepared> = prepared.clone();
    let body: Body =
        Box::new(
            move |sh, words| match call(sh, &shared, &mut Args::copy_of(words)) {
                Ok(status) => status.into(),
                Err(error) => report(sh, &error, Error::with_causes),
            },
        );
    assemble(sh, &prepared, setup, body)
}

fn assemble(
    sh: &Shell,
    prepared: &Rc<Prepared>,
    setup: &[Setup],
    body: Body,
) -> std::result::Result<Instance, String> {
    for step in setup {
        match step(sh, prepared).map_err(|error| error.with_causes())? {
            Status::SUCCESS => {}
            status => return Err(format!("on_load has failed with status {status}")),
        }
    }
    let signature: &Signature = prepared.signature;
    let (usage, text): (String, String) = match &prepared.delegate {
        Some(delegate) => (delegate.usage.clone(), delegate.help.clone()),
        None => (help::usage(signature), help::text(signature)),
    };
    Ok(Instance::new(
        signature.usage.unwrap_or(&usage),
        &help::for_bash(&text),
        body,
    ))
}
