//! Writes the `Signature` of a function or a module: all that the SDK needs to know of it.

use super::doc::doc;
use super::item::Function;
use super::keys::Keys;
use super::parameter::{self, Role};
use super::steps::{Steps, optional};
use crate::crate_path::located;
use crate::export;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Error, LitStr, Result};

/// A command's name, and the keys that it has or inherits.
pub struct Context<'a> {
    pub krate: &'a TokenStream,
    /// All of its words, as in `text match`.
    pub name: String,
    error_status: u8,
    output_letter: u8,
}

impl<'a> Context<'a> {
    pub fn of_builtin(krate: &'a TokenStream, keys: &Keys, item: &Ident) -> Result<Context<'a>> {
        let (name, span): (String, Span) = match &keys.name {
            Some(name) => (name.value(), name.span()),
            None => (item.unraw().to_string(), item.span()),
        };
        export::check_name(&name, span)?;
        Ok(Context {
            krate,
            name,
            error_status: keys.error_status.unwrap_or(1),
            output_letter: keys.output_letter.unwrap_or(b'v'),
        })
    }

    pub fn of_subcommand(&self, keys: &Keys, item: &Ident) -> Result<Context<'a>> {
        let (word, span): (String, Span) = match &keys.name {
            Some(name) => (name.value(), name.span()),
            None => (parameter::dashed(&item.unraw().to_string()), item.span()),
        };
        export::check_name(&word, span)?;
        Ok(Context {
            krate: self.krate,
            name: format!("{} {word}", self.name),
            error_status: keys.error_status.unwrap_or(self.error_status),
            output_letter: keys.output_letter.unwrap_or(self.output_letter),
        })
    }

    /// The fields that a function and a module both have.
    fn fields(&self, keys: &Keys, doc: &TokenStream) -> TokenStream {
        let Context {
            krate,
            name,
            error_status,
            ..
        } = self;
        let private: TokenStream = quote!(#krate::__private);
        let usage: TokenStream = optional(&private, keys.usage.as_ref().map(LitStr::value));
        quote! {
            name: #name,
            usage: #usage,
            doc: #doc,
            error_status: #krate::Status::new(#error_status),
        }
    }
}

/// Gives an expression for a `&'static Signature`, from those of the module's `subcommands`.
pub fn of_module(
    context: &Context<'_>,
    keys: &Keys,
    doc: &TokenStream,
    subcommands: &[TokenStream],
) -> Result<TokenStream> {
    refuse_pass_help(keys)?;
    let (krate, fields) = (context.krate, context.fields(keys, doc));
    Ok(quote! {
        &#krate::__private::Signature {
            #fields
            parameters: &[],
            output: #krate::__private::None,
            action: #krate::__private::Action::Subcommands(&[#(#subcommands),*]),
        }
    })
}

/// Gives an expression for a `&'static Signature`.
pub fn of_function(context: &Context<'_>, keys: &Keys, function: &Function) -> Result<TokenStream> {
    let roles: Vec<Role<'_>> = parameter::roles(&function.inputs, context.output_letter)?;
    let krate: &TokenStream = context.krate;
    let private: TokenStream = quote!(#krate::__private);

    let locals: Vec<Ident> = (0..roles.len())
        .map(|index| format_ident!("__parameter{index}"))
        .collect();
    let Steps {
        descriptions,
        checks,
        before_options,
        option_arms,
        after_options,
        injections,
    } = steps(krate, function, &roles, &locals);
    let parsing: TokenStream = if roles.iter().any(|role| matches!(role, Role::ByHand)) {
        let help = (keys.pass_help.is_none()).then(|| quote!(#private::answer_help(__args)?;));
        quote! {
            let __var = #private::take_output_option(__shell, __prepared, __args)?;
            #help
        }
    } else {
        refuse_pass_help(keys)?;
        quote! {
            let mut __line = #private::CommandLine::new(__prepared, __args);
            #(#before_options)*
            while let #private::Some((__index, __word)) = __line.next_option(__SIGNATURE.parameters)? {
                match __index { #(#option_arms,)* _ => {} }
            }
            #(#after_options)*
            let __var = __line.finish(__shell)?;
        }
    };
    let (output, call): (TokenStream, TokenStream) =
        output_and_call(context, function, &roles, &locals);
    let fields: TokenStream = context.fields(keys, &doc(&private, &function.attributes));
    Ok(quote!({
        static __SIGNATURE: #private::Signature = #private::Signature {
            #fields
            parameters: &[#(#descriptions),*],
            output: #output,
            action: #private::Action::Call(|__shell, __prepared, __words| {
                #(#checks)*
                #private::run_function(__shell, __prepared, __words, |__args| {
                    #parsing
                    #(#injections)*
                    #call
                })
            }),
        };
        &__SIGNATURE
    }))
}

fn steps(krate: &TokenStream, function: &Function, roles: &[Role<'_>], locals: &[Ident]) -> Steps {
    let is_argument = |role: &&Role<'_>| matches!(role, Role::Argument(_));
    let is_alone: bool = roles.iter().filter(is_argument).count() == 1;
    let mut steps: Steps = Steps::default();
    for ((role, input), local) in roles.iter().zip(&function.inputs).zip(locals) {
        let ty = &input.ty;
        match role {
            Role::Injected => {
                let krate: TokenStream = located(krate, ty.span());
                let injected = quote_spanned!(ty.span()=> <#ty as #krate::handler::Injected>);
                steps
                    .injections
                    .push(quote!(let #local = #injected::inject(__shell)?;));
            }
            Role::Output { .. } => steps.injections.push(quote! {
                let mut __output = #krate::__private::new_output(__shell, __var.as_deref());
                let #local = &mut __output;
            }),
            Role::ByHand => steps.add_by_hand(krate, local),
            Role::Argument(argument) => steps.add_argument(krate, argument, input, local, is_alone),
        }
    }
    if function.stores_state {
        steps
            .injections
            .push(quote!(#krate::__private::prepare_for_new_state(__shell);));
    }
    steps
}

/// Gives the description of the option `-v`, and the code that calls the function and passes
/// on its result.
fn output_and_call(
    context: &Context<'_>,
    function: &Function,
    roles: &[Role<'_>],
    locals: &[Ident],
) -> (TokenStream, TokenStream) {
    let krate: &TokenStream = context.krate;
    let private: TokenStream = quote!(#krate::__private);
    let callee: &Ident = &function.name;
    let span: Span = function.return_type;
    let call: TokenStream = quote!(#callee(#(#locals),*));
    let option = |letter: u8, attributes: &[Attribute], shape: TokenStream| -> TokenStream {
        let doc: TokenStream = doc(&private, attributes);
        quote!(#private::Some(#private::OutputOption { letter: #letter, doc: #doc, shape: || #shape }))
    };

    for (role, input) in roles.iter().zip(&function.inputs) {
        if let Role::Output { letter } = role {
            let output: TokenStream = quote!(#private::Some(&mut __output));
            let status: TokenStream = status_beside(krate, span, call, output);
            return (
                option(*letter, &input.attributes, quote!(#private::Shape::Unknown)),
                quote!(#private::finish_output(#status?, __output)),
            );
        }
    }
    let letter: u8 = context.output_letter;
    if roles.iter().any(|role| role.letter() == Some(letter)) {
        return (quote!(#private::None), status_of(krate, span, call));
    }
    let at_type: TokenStream = located(krate, span);
    let arguments = locals.iter().map(|_| quote!(#private::never()));
    let never_called: TokenStream = quote!(|| #callee(#(#arguments),*));
    let shape = quote_spanned!(span=> #at_type::__private::shape_of(#never_called));
    let delivery: TokenStream = deliver(krate, span, call, quote!(__var.as_deref()));
    (option(letter, &[], shape), delivery)
}

/// The code that gives the status of `call`, which must return nothing else.
pub fn status_of(krate: &TokenStream, span: Span, call: TokenStream) -> TokenStream {
    status_beside(krate, span, call, quote!(#krate::__private::None))
}

/// [`status_of`], where `output` is an expression for an `Option<&mut Output>`.
fn status_beside(
    krate: &TokenStream,
    span: Span,
    call: TokenStream,
    output: TokenStream,
) -> TokenStream {
    let at_type: TokenStream = located(krate, span);
    let result: Ident = Ident::new("__result", Span::call_site().located_at(span));
    let call = quote_spanned!(span=> match #call { #result => #at_type::__private::only_status(#result, #output) });
    deliver(krate, span, call, quote!(#krate::__private::None))
}

fn deliver(krate: &TokenStream, span: Span, call: TokenStream, var: TokenStream) -> TokenStream {
    let krate: TokenStream = located(krate, span);
    let result: Ident = Ident::new("__result", Span::call_site().located_at(span));
    let shell: TokenStream = quote!(__shell);
    quote_spanned!(span=> match #call { #result => #krate::__private::with_chosen(
        #krate::__private::Chooser(&#result).chosen_status(),
        #krate::__private::Outcome::deliver(#result, #shell, #var),
    ) })
}

fn refuse_pass_help(keys: &Keys) -> Result<()> {
    let message: &str = "`pass_help` is for a function that takes `&mut Args`: remove it";
    (keys.pass_help).map_or(Ok(()), |span| Err(Error::new(span, message)))
}
