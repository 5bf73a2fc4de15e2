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
use bash_builtins::{Error, Result, Shell, builtin};
use clap::Parser;
use document::{Document, MAX_DEPTH, Node};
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
    Get {
        /// Store the value in VAR.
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
fn json(sh: &Shell, command: Json) -> Result<()> {
    match command {
        Json::Get { var, pointer, file } => with_value(sh, file, &pointer, |node| {
            let text: Cow<'_, str> = node.text()?;
            match var {
                Some(var) => sh.var(var).set(text),
                None => Ok(writeln!(sh.stdout(), "{text}")?),
            }
        }),
        Json::Load { pointer, var, file } => {
            with_value(sh, file, &pointer.unwrap_or_default(), |node| {
                load::load(sh, &var, node)
            })
        }
        Json::Dump { var } => dump::dump(sh, &var),
    }
}

/// Reads and checks the whole input, and then hands over the value at `pointer`.
fn with_value(
    sh: &Shell,
    file: Option<PathBuf>,
    pointer: &Pointer,
    take: impl FnOnce(Node<'_>) -> Result<()>,
) -> Result<()> {
    let (mut input, name): (Reader, Cow<'_, str>) = match &file {
        Some(path) => (sh.open(path)?, path.to_string_lossy()),
        None => (sh.stdin(), "standard input".into()),
    };
    let mut bytes: Vec<u8> = Vec::with_capacity(4096);
    input.read_to_end(&mut bytes)?;
    let text: String =
        encoding::decode(bytes).map_err(|reason| Error::new(format!("{name}: {reason}")))?;
    let document: Document<'_> = Document {
        name: &name,
        text: &text,
    };
    take(pointer.follow(document.parse()?)?)
}
