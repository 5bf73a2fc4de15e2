//! Writes the code that parses a command line and calls the function.

use super::doc::doc;
use super::item::{Function, Input};
use super::keys::Keys;
use super::parameter::{self, Argument, Role, Shape};
use crate::crate_path::{self, located};
use crate::export;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Result, ReturnType};

/// The steps of a call, each in the order of the parameters.
#[derive(Default)]
struct Steps {
    descriptions: Vec<TokenStream>,
    checks: Vec<TokenStream>,
    before_options: Vec<TokenStream>,
    option_arms: Vec<TokenStream>,
    after_options: Vec<TokenStream>,
    injections: Vec<TokenStream>,
}

pub fn generate(keys: Keys, function: &Function) -> Result<TokenStream> {
    let (name, name_span): (String, Span) = match &keys.name {
        Some(name) => (name.value(), name.span()),
        None => (function.name.unraw().to_string(), function.name.span()),
    };
    export::check_name(&name, name_span)?;
    let roles: Vec<Role<'_>> = parameter::roles(&function.inputs)?;
    let krate: TokenStream = crate_path::resolve(keys.krate);
    let private: TokenStream = quote!(#krate::__private);

    let is_alone: bool = roles
        .iter()
        .filter(|role| matches!(role, Role::Argument(_)))
        .count()
        == 1;
    let locals: Vec<Ident> = (0..roles.len())
        .map(|index| format_ident!("__parameter{index}"))
        .collect();
    let mut steps: Steps = Steps::default();
    for ((role, input), local) in roles.iter().zip(&function.inputs).zip(&locals) {
        let ty = &input.ty;
        match role {
            Role::Injected => {
                let krate: TokenStream = located(&krate, ty.span());
                let injected = quote_spanned!(ty.span()=> <#ty as #krate::handler::Injected>);
                steps
                    .injections
                    .push(quote!(let #local = #injected::inject(__shell)?;));
            }
            Role::ByHand => steps.add_by_hand(&krate, local),
            Role::Argument(argument) => {
                steps.add_argument(&krate, argument, input, local, is_alone)
            }
        }
    }

    if function.stores_state {
        steps
            .injections
            .push(quote!(#private::prepare_for_new_state(__shell);));
    }

    let Steps {
        descriptions,
        checks,
        before_options,
        option_arms,
        after_options,
        injections,
    } = steps;
    let parsing: TokenStream = match roles.iter().any(|role| matches!(role, Role::ByHand)) {
        true => quote!(#private::answer_help(__args)?;),
        false => quote! {
            let mut __line = #private::CommandLine::new(__prepared, __args);
            #(#before_options)*
            while let #private::Some((__letter, __word)) = __line.next_option()? {
                match __letter { #(#option_arms,)* _ => {} }
            }
            #(#after_options)*
            __line.finish()?;
        },
    };

    let mut setup: Vec<TokenStream> = Vec::new();
    if let Some(on_load) = &keys.on_load {
        let (span, shell) = (on_load.span(), quote!(__shell));
        // The annotation makes an error say which signature is wanted.
        let call: TokenStream = quote_spanned!(span=> { let __setup: fn(&#krate::Shell) -> _ = #on_load; __setup(#shell) });
        setup.push(outcome(&krate, span, call));
    }
    if keys.complete {
        setup.push(quote!(#private::complete_signature(__shell, __prepared)));
    }
    let callee: &Ident = &function.name;
    let output: Span = match &function.output {
        ReturnType::Type(_, ty) => ty.span(),
        ReturnType::Default => callee.span(),
    };
    let call: TokenStream = outcome(&krate, output, quote!(#callee(#(#locals),*)));
    let usage: TokenStream = optional(&private, keys.usage.map(|usage| quote!(#usage)));
    let doc: TokenStream = doc(&private, &function.attributes);

    let constructor: TokenStream = quote! {
        |__shell| {
            static __SIGNATURE: #private::Signature = #private::Signature {
                name: #name,
                usage: #usage,
                doc: #doc,
                parameters: &[#(#descriptions),*],
            };
            #(#checks)*
            #private::instantiate_function(
                __shell,
                &__SIGNATURE,
                &[#(|__shell, __prepared| #setup),*],
                |__shell, __prepared, __args| {
                    #parsing
                    #(#injections)*
                    #call
                },
            )
        }
    };
    let export: TokenStream = export::export(&krate, &name, constructor);
    Ok(outside_impl(&krate, &name, callee.span(), export))
}

/// A macro cannot see that it is in an `impl`. But a constant beside the function
/// is out of scope there, and a pattern that names it then matches anything.
fn outside_impl(krate: &TokenStream, name: &str, span: Span, export: TokenStream) -> TokenStream {
    let unique: String = name.bytes().map(|byte| format!("{byte:02X}")).collect();
    let sibling: Ident = format_ident!("__BASH_BUILTINS_SIBLING_{unique}");
    let holder: Ident = format_ident!("__BASH_BUILTINS_EXPORT_{unique}");
    let krate: TokenStream = located(krate, span);
    let message: &str = "#[builtin] does not work in an `impl`: move the function out of it, \
                         and keep what `self` would hold in `State<T>`";
    let check: TokenStream = quote_spanned! {Span::call_site().located_at(span)=>
        #krate::__private::assert!(!#krate::__private::matches!(true, #sibling), #message)
    };
    quote! {
        const #sibling: #krate::__private::bool = false;
        const #holder: () = {
            const _: () = #check;
            #export
        };
    }
}

impl Steps {
    fn add_by_hand(&mut self, krate: &TokenStream, local: &Ident) {
        let private: TokenStream = quote!(#krate::__private);
        self.injections.push(quote!(let #local = __args;));
        self.descriptions.push(quote! {
            #private::Parameter {
                name: "arg",
                doc: "",
                letter: #private::None,
                arity: #private::Arity::ByHand,
                default: #private::None,
                hint: #private::Hint::Anything,
                delegate: #private::None,
            }
        });
    }

    fn add_argument(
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
        let described_letter: TokenStream =
            optional(&private, letter.map(|letter| quote!(#letter)));
        let default: TokenStream = optional(&private, default.map(|word| quote!(#word)));
        self.descriptions.push(quote! {
            #private::Parameter {
                name: #name,
                doc: #doc,
                letter: #described_letter,
                arity: #private::Arity::#arity,
                default: #default,
                hint: #hint,
                delegate: #delegate,
            }
        });

        let value: TokenStream = quote!(#this.convert::<#word>(__word)?);
        match (letter, shape) {
            (Some(letter), shape) => {
                let (start, update) = match shape {
                    Shape::Flag => (quote!(false), quote!(#local = true)),
                    Shape::Repeated => (quote!(#private::Vec::new()), quote!(#local.push(#value))),
                    _ => (
                        quote!(#private::None),
                        quote!(#local = #private::Some(#value)),
                    ),
                };
                self.before_options.push(quote!(let mut #local = #start;));
                self.option_arms.push(quote!(#letter => #update));
            }
            (None, shape) => {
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

fn outcome(krate: &TokenStream, span: Span, call: TokenStream) -> TokenStream {
    let krate: TokenStream = located(krate, span);
    let result = Ident::new("__result", Span::call_site().located_at(span));
    quote_spanned!(span=> match #call { #result => #krate::__private::with_chosen(
        #krate::__private::Chooser(&#result).chosen_status(),
        #krate::__private::Outcome::into_status(#result),
    ) })
}

fn optional(private: &TokenStream, value: Option<TokenStream>) -> TokenStream {
    value.map_or(
        quote!(#private::None),
        |value| quote!(#private::Some(#value)),
    )
}
