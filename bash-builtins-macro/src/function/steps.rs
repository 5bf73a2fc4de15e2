//! Writes the code that fills a function's parameters from a command line.

use super::doc::doc;
use super::item::Input;
use super::parameter::{Argument, Shape};
use crate::crate_path::located;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

/// The steps of a call, each in the order of the parameters.
#[derive(Default)]
pub struct Steps {
    pub descriptions: Vec<TokenStream>,
    pub checks: Vec<TokenStream>,
    pub before_options: Vec<TokenStream>,
    pub option_arms: Vec<TokenStream>,
    pub after_options: Vec<TokenStream>,
    pub injections: Vec<TokenStream>,
}

impl Steps {
    pub fn add_by_hand(&mut self, krate: &TokenStream, local: &Ident) {
        let private: TokenStream = quote!(#krate::__private);
        self.injections.push(quote!(let #local = __args;));
        self.descriptions.push(quote! {
            #private::Parameter {
                name: "arg",
                doc: "",
                letter: #private::None,
                long: #private::None,
                arity: #private::Arity::ByHand,
                default: #private::None,
                hint: #private::Hint::Anything,
                delegate: #private::None,
            }
        });
    }

    pub fn add_argument(
        &mut self,
        krate: &TokenStream,
        argument: &Argument<'_>,
        input: &Input,
        local: &Ident,
        is_alone: bool,
    ) {
        let Argument {
            name,
            letter,
            long,
            shape,
            word,
        } = argument;
        let private: TokenStream = quote!(#krate::__private);
        let index: usize = self.descriptions.len();
        let this: TokenStream = quote!((&__SIGNATURE.parameters[#index]));

        // Errors about the type then point at the type.
        let at_type: TokenStream = located(krate, word.span());
        let from_word =
            quote_spanned!(word.span()=> <#word as #at_type::convert::FromWordPointer<'_>>);
        let operand = quote_spanned!(word.span()=> <#word as #at_type::__private::Operand<'_, _>>);
        let (hint, delegate): (TokenStream, TokenStream) = match shape {
            Shape::Flag => (quote!(#private::Hint::Anything), quote!(#private::None)),
            Shape::Required => (quote!(#operand::HINT), quote!(#operand::DELEGATE)),
            _ => (quote!(#from_word::HINT), quote!(#private::None)),
        };
        if !matches!(shape, Shape::Flag | Shape::Required) {
            // An unfit type first fails here, exactly as in the description, and the
            // compiler then reports it once.
            self.checks.push(quote!(let _ = #hint;));
        }
        if *shape == Shape::Required && !is_alone {
            let message: &str =
                "a `clap::Parser` takes every word: move the other options and operands into it";
            self.checks.push(quote_spanned! {word.span()=>
                const _: () = #at_type::__private::assert!(#delegate.is_none(), #message);
            });
        }

        let (arity, default): (TokenStream, Option<String>) = match shape {
            Shape::Flag => (quote!(Flag), None),
            Shape::Required => (quote!(Required), None),
            Shape::Optional => (quote!(Optional), None),
            Shape::Defaulted(word) => (quote!(Optional), Some(format!("{word}\0"))),
            Shape::Repeated => (quote!(Repeated), None),
        };
        let doc: TokenStream = doc(&private, &input.attributes);
        let letter: TokenStream = optional(&private, *letter);
        let long: TokenStream = optional(&private, long.as_ref());
        let default: TokenStream = optional(&private, default);
        self.descriptions.push(quote! {
            #private::Parameter {
                name: #name,
                doc: #doc,
                letter: #letter,
                long: #long,
                arity: #private::Arity::#arity,
                default: #default,
                hint: #hint,
                delegate: #delegate,
            }
        });

        let value: TokenStream = quote!(#this.convert::<#word>(__word)?);
        match argument.is_option() {
            true => {
                let (start, update) = match shape {
                    Shape::Flag => (quote!(false), quote!(#local = true)),
                    Shape::Repeated => (quote!(#private::Vec::new()), quote!(#local.push(#value))),
                    _ => (
                        quote!(#private::None),
                        quote!(#local = #private::Some(#value)),
                    ),
                };
                self.before_options.push(quote!(let mut #local = #start;));
                self.option_arms.push(quote!(#index => #update));
            }
            false => {
                let take: TokenStream = match shape {
                    Shape::Required => quote!(#operand::take(&mut __line, #this)),
                    Shape::Repeated => quote!(__line.rest::<#word>(#this)),
                    _ => quote!(__line.optional::<#word>(#this)),
                };
                self.after_options.push(quote!(let #local = #take?;));
            }
        }
        if matches!(shape, Shape::Defaulted(_)) {
            self.after_options
                .push(quote!(let #local = #this.or_default::<#word>(#local)?;));
        }
    }
}

pub fn optional(private: &TokenStream, value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(
        quote!(#private::None),
        |value| quote!(#private::Some(#value)),
    )
}
