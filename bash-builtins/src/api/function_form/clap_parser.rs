//! A parameter that derives `clap::Parser` takes the whole command line.

use super::command_line::{CommandLine, Operand};
use super::help;
use super::signature::{BuildDelegate, Delegate, OUTPUT_ID, Parameter, Prepared, Signature};
use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::Shell;
use clap::{Arg, Command, Parser, value_parser};
use std::cell::{RefCell, RefMut};
use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::iter;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

pub enum WholeLine {}

impl<'a, T: Parser> Operand<'a, WholeLine> for T {
    const DELEGATE: Option<BuildDelegate> =
        Some(|signature, output| build(T::command(), signature, output));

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
        if prepared.output.is_some() {
            let var: Option<&OsString> = matches.get_one(OUTPUT_ID);
            line.var = var.map(|var| var.clone().into_vec().into());
        }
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

fn build(command: Command, signature: &Signature, output: Option<&Parameter>) -> Result<Delegate> {
    let mut command: Command = command
        .name(signature.name)
        .bin_name(signature.name)
        .no_binary_name(false);
    let doc: String = help::doc_text(signature.doc);
    if command.get_about().is_none() && !doc.is_empty() {
        command = command.about(doc);
    }
    if let Some(output) = output {
        command = add_output_option(command, output)?;
    }
    command.build();

    let usage: String = command.render_usage().to_string();
    let usage: &str = usage.lines().next().unwrap_or_default();
    Ok(Delegate {
        usage: usage.strip_prefix("Usage: ").unwrap_or(usage).to_owned(),
        help: command.render_long_help().to_string().trim_end().to_owned(),
        parser: Box::new(RefCell::new(command)),
    })
}

fn add_output_option(command: Command, output: &Parameter) -> Result<Command> {
    let letter: Option<char> = output.letter.map(char::from);
    if let Some(letter) = letter.filter(|&letter| has_letter(&command, letter)) {
        return Err(Error::new(format!(
            "clap has the option -{letter} already; \
             give the result another letter, as in #[builtin(output_opt = 'o')]"
        )));
    }
    let option: Arg = Arg::new(OUTPUT_ID)
        .short(letter)
        .value_name(if output.name == "var" { "VAR" } else { "ARRAY" })
        .value_parser(value_parser!(OsString))
        .help(help::doc_text(output.doc).replace('\n', " "))
        .global(true);
    Ok(command.arg(option))
}

fn has_letter(command: &Command, letter: char) -> bool {
    let has_it = |argument: &Arg| {
        let aliases: Vec<char> = argument.get_all_short_aliases().unwrap_or_default();
        argument.get_short() == Some(letter) || aliases.contains(&letter)
    };
    command.get_arguments().any(has_it)
        || (command.get_subcommands()).any(|subcommand| has_letter(subcommand, letter))
}

/// Prints clap's help or error, where clap itself would end the process.
fn answer(error: clap::Error) -> Error {
    let text: String = error.render().to_string();
    if error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        message::to_stderr(text.as_bytes());
    } else if error.use_stderr() {
        // The shell's prefix takes the place of clap's.
        let text: &str = text.strip_prefix("error: ").unwrap_or(&text);
        message::error(text.trim_end().as_bytes());
    } else if let Err(error) =
        Shell::get().and_then(|sh| Ok(sh.stdout().write_all(text.as_bytes())?))
    {
        return error;
    }
    Error::ExitCode(error.exit_code())
}
