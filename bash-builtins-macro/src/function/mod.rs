//! `#[builtin]`.

mod definition;
pub(crate) mod doc;
mod item;
mod keys;
mod module;
mod parameter;
mod signature;
mod steps;
mod strip;

use crate::crate_path;
use item::Function;
use keys::Keys;
use module::Module;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use signature::Context;
use syn::Result;

/// The item is kept beside an error, so that no others follow from it.
pub fn expand(keys: TokenStream, item: TokenStream) -> TokenStream {
    let (plain, expansion): (TokenStream, Result<TokenStream>) = match Module::parse(&item) {
        Some(module) => (module.plain(), expand_module(keys, &module)),
        None => {
            let plain: TokenStream = strip::without_our_attributes(item.clone());
            let definition: Result<TokenStream> = expand_function(keys, item);
            (plain.clone(), definition.map(|ours| quote!(#plain #ours)))
        }
    };
    expansion.unwrap_or_else(|error| {
        let error: TokenStream = error.into_compile_error();
        quote!(#plain #error)
    })
}

fn expand_function(keys: TokenStream, item: TokenStream) -> Result<TokenStream> {
    let function: Function = syn::parse2(item)?;
    let mut keys: Keys = syn::parse2(keys)?;
    let krate: TokenStream = crate_path::resolve(keys.krate.take());
    let context: Context<'_> = Context::of_builtin(&krate, &keys, &function.name)?;
    let signature: TokenStream = signature::of_function(&context, &keys, &function)?;
    let on_load: Option<TokenStream> =
        (keys.on_load.as_ref()).map(|path| definition::call_on_load(&krate, path));
    let span: Span = function.name.span();
    Ok(definition::define(
        &context, &keys, span, signature, on_load,
    ))
}

fn expand_module(keys: TokenStream, module: &Module) -> Result<TokenStream> {
    let mut keys: Keys = syn::parse2(keys)?;
    let krate: TokenStream = crate_path::resolve(keys.krate.take());
    let context: Context<'_> = Context::of_builtin(&krate, &keys, &module.name)?;
    let expanded: TokenStream = module.expand(&context, &keys)?;
    let (span, on_load) = (module.name.span(), module.on_load(&krate, &keys));
    let ours: TokenStream = definition::define(&context, &keys, span, module.signature(), on_load);
    Ok(quote!(#expanded #ours))
}
