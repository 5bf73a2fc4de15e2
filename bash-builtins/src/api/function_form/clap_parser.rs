//! A parameter that derives `clap::Parser` takes the whole command line.

use super::command_line::{CommandLine, Operand};
use super::help;
use super::signature::{Delegate, Parameter, Prepared, Signature};
use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::Shell;
use clap::{Command, Parser};
use std::cell::{RefCell, RefMut};
use std::ffi::OsStr;
use std::io::Write;
use std::iter;
use std::os::unix::ffi::OsStrExt;

pub enum WholeLine {}

impl<'a, T: Parser> Operand<'a, WholeLine> for T {
    const DELEGATE: Option<fn(&Signature) -> Delegate> =
        Some(|signature| build(T::command(), signature));

    fn take(line: &mut CommandLine<'a>, _: &Parameter) -> Result<T> {
        let prepared: &Prepared = line.prepared;
        let mut command: RefMut<'_, Command> = command_of(prepared).ok_or_else(|| {
            ErrorKind::Busy.error(format_args!(
                "cannot be called while it parses its arguments"
            ))
        })?;
        let words =
            iter::from_fn(|| line.next_word()).map(|word| OsStr::from_bytes(word.to_bytes()));
        let words = iter::once(OsStr::new(prepared.signature.name)).chain(words);
        let mut matches = command.try_get_matches_from_mut(words).map_err(answer)?;
        T::from_arg_matches_mut(&mut matches).map_err(|error| answer(error.format(&mut command)))
    }
}

pub(crate) fn command_of(prepared: &Prepared) -> Option<RefMut<'_, Command>> {
    prepared
        .delegate
        .as_ref()?
        .parser
        .downcast_ref::<RefCell<Command>>()?
        .try_borrow_mut()
        .ok()
}

fn build(command: Command, signature: &Signature) -> Delegate {
    let mut command: Command = command
        .name(signature.name)
        .bin_name(signature.name)
        .no_binary_name(false);
    let doc: String = help::doc_text(signature.doc);
    if command.get_about().is_none() && !doc.is_empty() {
        command = command.about(doc);
    }
    command.build();

    let usage: String = command.render_usage().to_string();
    let usage: &str = usage.lines().next().unwrap_or_default();
    Delegate {
        usage: usage.strip_prefix("Usage: ").unwrap_or(usage).to_owned(),
        help: command.render_long_help().to_string().trim_end().to_owned(),
        parser: Box::new(RefCell::new(command)),
    }
}

/// Prints clap's help or error, where clap itself would end the process.
fn answer(error: clap::Error) -> Error {
    let text: String = error.render().to_string();
    if error.use_stderr() {
        message::to_stderr(text.as_bytes());
    } else if let Err(error) =
        Shell::get().and_then(|sh| Ok(sh.stdout().write_all(text.as_bytes())?))
    {
        return error;
    }
    Error::ExitCode(error.exit_code())
}
