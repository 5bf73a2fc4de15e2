//! `#[builtin]`.

pub(crate) mod doc;
mod generate;
mod item;
mod keys;
mod parameter;
mod strip;

use proc_macro2::TokenStream;
use quote::quote;

/// The item is kept beside an error, so that no others follow from it.
pub fn expand(keys: TokenStream, item: TokenStream) -> TokenStream {
    let plain: TokenStream = strip::without_our_attributes(item.clone());
    let export: TokenStream = syn::parse2(item)
        .and_then(|function| generate::generate(syn::parse2(keys)?, &function))
        .unwrap_or_else(syn::Error::into_compile_error);
    quote!(#plain #export)
}
