//! `#[builtin]`.

mod generate;
mod item;
mod keys;
mod parameter;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

pub fn expand(keys: TokenStream, item: TokenStream) -> Result<TokenStream> {
    let function: item::Function = syn::parse2(item)?;
    // The function is kept beside an error, so that no others follow from it.
    let plain: TokenStream = function.without_our_attributes();
    let export: TokenStream = syn::parse2(keys)
        .and_then(|keys| generate::generate(keys, &function))
        .unwrap_or_else(syn::Error::into_compile_error);
    Ok(quote!(#plain #export))
}
