//! Subcommands with clap, and completion: JSON for scripts, without a fork.

mod document;
mod dump;
mod encoding;
mod load;
mod mistake;
mod pointer;
mod position;
#[cfg(test)]
mod properties;
mod scan;

use bash_builtins::io::Reader;
use bash_builtins::{Error, Result, Shell, Status, builtin, error};
use clap::Parser;
use document::{Input, MAX_DEPTH, Node};
use pointer::Pointer;
use std::borrow::Cow;
use std::io::{Read, Write};
use std::path::PathBuf;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Read and write JSON.
#[derive(Parser)]
#[command(after_help = format!(
    "Input is UTF-8, or UTF-16 with a byte-order mark, nested at most {MAX_DEPTH} deep.\n\
    A string is taken as it is, and any other value as compact JSON, with every digit.\n\
    Nothing is evaluated. After an error, VAR is as it was."
))]
enum Json {
    /// Print or store one value.
    ///
    /// If the input has several documents, as JSON Lines does, the value of each is
    /// printed. One that lacks it is reported, and the status is then 1.
    Get {
        /// Store the value in VAR. The input must then be one document.
        #[arg(short)]
        var: Option<String>,
        /// A JSON Pointer, such as /users/0/name, or '' for the whole input.
        pointer: Pointer,
        /// The input; standard input by default.
        file: Option<PathBuf>,
    },
    /// Put an object in an associative array, or an array in an indexed one.
    Load {
        /// Load the value at this JSON Pointer, instead of the whole input.
        #[arg(short)]
        pointer: Option<Pointer>,
        /// The variable to replace.
        var: String,
        /// The input; standard input by default.
        file: Option<PathBuf>,
    },
    /// Print a variable as JSON, with sorted keys and every value as a string.
    Dump {
        /// An associative array, an indexed array or a string.
        var: String,
    },
}

#[builtin(complete)]
fn json(sh: &Shell, command: Json) -> Result<Status> {
    match command {
        Json::Get { var, pointer, file } => with_input(sh, file, |input| match var {
            Some(var) => {
                let node: Node<'_> = pointer.follow(input.only_document("`get -v`")?)?;
                sh.var(var).set(node.text()?).map(|()| Status::SUCCESS)
            }
            None => print_each(sh, input, &pointer),
        }),
        Json::Load { pointer, var, file } => with_input(sh, file, |input| {
            let node: Node<'_> =
                (pointer.unwrap_or_default()).follow(input.only_document("`load`")?)?;
            load::load(sh, &var, node).map(|()| Status::SUCCESS)
        }),
        Json::Dump { var } => dump::dump(sh, &var).map(|()| Status::SUCCESS),
    }
}

fn print_each(sh: &Shell, input: &Input<'_>, pointer: &Pointer) -> Result<Status> {
    let mut status: Status = Status::SUCCESS;
    for document in input.documents()? {
        sh.check_interrupt()?;
        match pointer.follow(document).and_then(Node::text) {
            Ok(text) => writeln!(sh.stdout(), "{text}")?,
            Err(reason) => {
                error!("{reason}");
                status = Status::FAILURE;
            }
        }
    }
    Ok(status)
}

/// Reads the whole input, and then hands it over.
fn with_input(
    sh: &Shell,
    file: Option<PathBuf>,
    take: impl FnOnce(&Input<'_>) -> Result<Status>,
) -> Result<Status> {
    let (mut input, name): (Reader, Cow<'_, str>) = match &file {
        Some(path) => (sh.open(path)?, path.to_string_lossy()),
        None => (sh.stdin(), "standard input".into()),
    };
    let mut bytes: Vec<u8> = Vec::with_capacity(4096);
    input.read_to_end(&mut bytes)?;
    let text: String =
        encoding::decode(bytes).map_err(|reason| Error::new(format!("{name}: {reason}")))?;
    take(&Input {
        name: &name,
        text: &text,
    })
}
