//! The grammar of a function or a module with `#[builtin]`.

use super::definition::{Grammar, Kind, Names, Opt, Values};
use crate::api::function_form::signature::{Arity, Parameter, Prepared};
use crate::api::plugin::completion::candidate::Candidate;
use crate::v0_4_1::convert::Hint;

pub(super) fn grammar(prepared: &Prepared) -> Grammar {
    #[cfg(feature = "clap")]
    if let Some(command) = crate::api::function_form::clap_parser::command_of(prepared) {
        return super::from_clap::grammar(&command);
    }
    let mut found: Grammar = Grammar::default();
    for parameter in prepared.parameters() {
        if parameter.is_option() {
            found.options.push(Opt {
                names: names(parameter.spellings(), parameter.doc),
                values: (parameter.arity != Arity::Flag).then(|| Values {
                    kind: kind(parameter),
                    least: 1,
                    most: 1,
                    allow_hyphen_values: true,
                    ..Values::default()
                }),
            });
        } else {
            let repeats: bool = matches!(parameter.arity, Arity::Repeated | Arity::ByHand);
            found.operands.push(Values {
                kind: kind(parameter),
                most: if repeats { usize::MAX } else { 1 },
                // With getopt, the first operand ends the options.
                trailing_var_arg: true,
                ..Values::default()
            });
        }
    }
    for subcommand in &prepared.subcommands {
        let name: Names = names(vec![subcommand.word.into()], subcommand.signature.doc);
        found.subcommands.push((name, grammar(subcommand)));
    }
    found.options.push(Opt {
        names: names(vec!["--help".into()], "Print help."),
        values: None,
    });
    found
}

fn names(all: Vec<String>, doc: &str) -> Names {
    Names {
        visible: all.clone(),
        all,
        description: doc.into(),
    }
}

fn kind(parameter: &Parameter) -> Kind {
    match parameter.hint {
        Hint::OneOf(words, docs) => {
            let describe = |(word, doc)| Candidate::new(word).description(doc);
            Kind::Words(words.iter().zip(docs).map(describe).collect())
        }
        Hint::Path => Kind::Files,
        Hint::Variable => Kind::Variables,
        Hint::Anything if parameter.arity == Arity::ByHand => Kind::Files,
        Hint::Anything => Kind::Unknown,
    }
}
