//! What the macro has read from a function or a module, and what is derived from that at load.

use crate::api::var::Shape;
use crate::error::Result;
use crate::status::Status;
use crate::unsafe_core::loader::instance::Poison;
use crate::unsafe_core::memory::Words;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::subcommand::Subcommand;
use crate::v0_4_1::convert::Hint;
use std::any::Any;
use std::ffi::{CString, c_int};
use std::rc::Rc;

pub struct Signature {
    /// The builtin's name, followed by those of its subcommands down to this one.
    pub name: &'static str,
    /// Replaces the generated usage line.
    pub usage: Option<&'static str>,
    /// The doc comments, each with its newline.
    pub doc: &'static str,
    /// The status of an error that has none of its own.
    pub error_status: Status,
    /// The options and operands.
    pub parameters: &'static [Parameter],
    pub output: Option<OutputOption>,
    pub action: Action,
}

pub enum Action {
    /// Passes its arguments to `instance::run_function`, with the code for this function.
    Call(fn(&Shell, &Prepared, CallWords<'_>) -> c_int),
    Subcommands(&'static [&'static Signature]),
}

/// The words of a call, still in bash's memory. Generated code can only pass them on.
pub struct CallWords<'a>(pub(super) Words<'a>);

/// The option `-v`. A function whose result is only a status does not get it.
pub struct OutputOption {
    pub letter: u8,
    pub doc: &'static str,
    pub shape: fn() -> Shape,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    pub name: &'static str,
    pub doc: &'static str,
    pub letter: Option<u8>,
    /// Without its dashes.
    pub long: Option<&'static str>,
    pub arity: Arity,
    /// The word to use if none is given, with its NUL.
    pub default: Option<&'static str>,
    pub hint: Hint,
    /// Set for a type that parses the whole command line itself.
    pub delegate: Option<BuildDelegate>,
}

impl Parameter {
    /// The ways to write an option, with their dashes. An operand has none.
    pub(crate) fn spellings(&self) -> Vec<String> {
        let short = self.letter.map(|letter| format!("-{}", char::from(letter)));
        let long = self.long.map(|long| format!("--{long}"));
        short.into_iter().chain(long).collect()
    }

    pub(crate) fn is_option(&self) -> bool {
        self.letter.is_some() || self.long.is_some()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    Flag,
    Required,
    Optional,
    Repeated,
    /// `&mut Args`.
    ByHand,
}

/// Clap's id for the option `-v`, which no field of a struct can have.
#[cfg(any(feature = "clap", test))]
pub(crate) const OUTPUT_ID: &str = "bash-builtins output";

/// It gets the option `-v` too, if there is one. An error refuses the load.
pub type BuildDelegate = fn(&Signature, Option<&Parameter>) -> Result<Delegate>;

/// Another parser, built once.
pub struct Delegate {
    pub(crate) usage: String,
    pub(crate) help: String,
    #[cfg_attr(not(feature = "clap"), expect(dead_code))]
    pub(crate) parser: Box<dyn Any>,
}

/// A signature, with what is derived from it when the builtin is loaded.
pub struct Prepared {
    pub(crate) signature: &'static Signature,
    /// The last word of the name.
    pub(crate) word: &'static str,
    /// The option `-v`, if there is one.
    pub(crate) output: Option<Parameter>,
    pub(super) shape: Shape,
    /// The getopt string.
    pub(super) letters: CString,
    pub(super) has_long_options: bool,
    pub(super) delegate: Option<Delegate>,
    pub(crate) subcommands: Vec<Prepared>,
    /// These two are only used for a subcommand. A builtin has its own in its `Instance`.
    pub(super) texts: Option<Rc<Subcommand>>,
    pub(super) poison: Poison,
}

impl Prepared {
    /// The option `-v`, followed by the function's own options and operands.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.output.iter().chain(self.signature.parameters)
    }
}
