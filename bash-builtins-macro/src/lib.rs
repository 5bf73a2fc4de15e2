//! The macros of `bash-builtins`, which re-exports and documents them.
//!
//! They only name symbols and call that crate.

#![forbid(unsafe_code)]

mod attributes;
mod choice;
mod crate_path;
mod export;
mod function;
mod metadata;
mod options;
mod pairs;
mod symbol;
mod types;

use proc_macro::TokenStream;

fn finish(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

#[doc(hidden)]
#[proc_macro]
pub fn builtin_metadata(input: TokenStream) -> TokenStream {
    finish(metadata::expand(input.into()))
}

#[allow(missing_docs)]
#[proc_macro_attribute]
pub fn builtin(keys: TokenStream, item: TokenStream) -> TokenStream {
    function::expand(keys.into(), item.into()).into()
}

#[allow(missing_docs)]
#[proc_macro_derive(BuiltinOptions, attributes(opt))]
pub fn derive_builtin_options(input: TokenStream) -> TokenStream {
    finish(syn::parse(input).map(options::expand))
}

#[allow(missing_docs)]
#[proc_macro_derive(Choice, attributes(choice))]
pub fn derive_choice(input: TokenStream) -> TokenStream {
    finish(syn::parse(input).map(choice::expand))
}
