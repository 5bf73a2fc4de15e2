//! Writes the code that loads a builtin.

use super::keys::Keys;
use super::signature::{self, Context};
use crate::crate_path::located;
use crate::export;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

/// `signature` is an expression for a `&'static Signature`, and `on_load` one that calls the
/// user's function with `__shell`.
pub fn define(
    context: &Context<'_>,
    keys: &Keys,
    span: Span,
    signature: TokenStream,
    on_load: Option<TokenStream>,
) -> TokenStream {
    let Context { krate, name, .. } = context;
    let private: TokenStream = quote!(#krate::__private);
    let complete: Option<TokenStream> =
        (keys.complete).then(|| quote!(#private::complete_signature(__shell, __prepared)));
    let setup = on_load.into_iter().chain(complete);
    let constructor: TokenStream = quote! {
        |__shell| #private::instantiate_function(
            __shell,
            #signature,
            &[#(|__shell, __prepared| #setup),*],
        )
    };
    outside_impl(krate, name, span, export::export(krate, name, constructor))
}

pub fn call_on_load(krate: &TokenStream, function: &impl ToTokens) -> TokenStream {
    let (span, shell) = (function.span(), quote!(__shell));
    // The annotation makes an error say which signature is wanted.
    let call: TokenStream = quote_spanned!(span=> { let __setup: fn(&#krate::Shell) -> _ = #function; __setup(#shell) });
    signature::status_of(krate, span, call)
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
