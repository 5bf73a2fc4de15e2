//! Derives from a signature what its calls need, once, when the builtin is loaded.

use super::help;
use super::signature::{Action, Arity, OutputOption, Parameter, Prepared, Signature};
use crate::api::var::Shape;
use crate::error::Result;
use crate::unsafe_core::loader::instance::Poison;
use crate::v0_4_1::convert::Hint;
use std::ffi::CString;
use std::rc::Rc;

pub(super) fn prepare(signature: &'static Signature) -> Result<Prepared> {
    let option: Option<&OutputOption> = signature.output.as_ref();
    let shape: Shape = option.map_or(Shape::Status, |option| (option.shape)());
    let output: Option<Parameter> = option.and_then(|option| describe_output(option, shape));
    let build = (signature.parameters.iter()).find_map(|parameter| parameter.delegate);
    let subcommands: &[&Signature] = match signature.action {
        Action::Subcommands(subcommands) => subcommands,
        Action::Call(_) => &[],
    };
    let mut prepared = Prepared {
        signature,
        word: signature.name.rsplit(' ').next().unwrap_or_default(),
        letters: getopt_string(output.iter().chain(signature.parameters)),
        has_long_options: (signature.parameters.iter()).any(|option| option.long.is_some()),
        delegate: (build.map(|build| build(signature, output.as_ref()))).transpose()?,
        subcommands: (subcommands.iter().copied().map(prepare)).collect::<Result<_>>()?,
        output,
        shape,
        texts: None,
        poison: Poison::default(),
    };
    prepared.texts = help::of_subcommand(&prepared).map(Rc::new);
    Ok(prepared)
}

fn describe_output(option: &OutputOption, shape: Shape) -> Option<Parameter> {
    let (name, doc): (&str, &str) = match shape {
        Shape::Status => return None,
        Shape::List => ("array", "Store the result in ARRAY instead of printing it."),
        Shape::Map => (
            "array",
            "Store the result in the associative ARRAY instead of\nprinting it.",
        ),
        Shape::Unknown => ("var", "Store the result in VAR instead of printing it."),
    };
    Some(Parameter {
        name,
        doc: if option.doc.is_empty() {
            doc
        } else {
            option.doc
        },
        letter: Some(option.letter),
        long: None,
        arity: Arity::Optional,
        default: None,
        hint: Hint::Variable,
        delegate: None,
    })
}

fn getopt_string<'a>(parameters: impl Iterator<Item = &'a Parameter>) -> CString {
    let mut letters: Vec<u8> = Vec::new();
    for parameter in parameters {
        letters.extend(parameter.letter);
        if parameter.letter.is_some() && parameter.arity != Arity::Flag {
            letters.push(b':');
        }
    }
    CString::new(letters).unwrap_or_default()
}
