//! What the macro has read from a function.

use crate::v0_4_1::convert::Hint;
use std::any::Any;
use std::ffi::CString;

pub struct Signature {
    pub name: &'static str,
    /// Replaces the generated usage line.
    pub usage: Option<&'static str>,
    /// The doc comments, each with its newline.
    pub doc: &'static str,
    /// The options and operands.
    pub parameters: &'static [Parameter],
}

pub struct Parameter {
    pub name: &'static str,
    pub doc: &'static str,
    /// `None` for an operand.
    pub letter: Option<u8>,
    pub arity: Arity,
    /// The word to use if none is given, with its NUL.
    pub default: Option<&'static str>,
    pub hint: Hint,
    /// Set for a type that parses the whole command line itself.
    pub delegate: Option<fn(&Signature) -> Delegate>,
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
    /// The getopt string.
    pub(crate) letters: CString,
    pub(crate) delegate: Option<Delegate>,
}

impl Prepared {
    pub(crate) fn new(signature: &'static Signature) -> Prepared {
        let mut letters: Vec<u8> = Vec::new();
        for parameter in signature.parameters {
            letters.extend(parameter.letter);
            if parameter.letter.is_some() && parameter.arity != Arity::Flag {
                letters.push(b':');
            }
        }
        let delegate = signature
            .parameters
            .iter()
            .find_map(|parameter| parameter.delegate);
        Prepared {
            signature,
            letters: CString::new(letters).unwrap_or_default(),
            delegate: delegate.map(|build| build(signature)),
        }
    }
}
