//! Finds the name under which the user's crate knows `bash-builtins`.

use crate::attributes;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::path::Path;
use syn::{DeriveInput, Error, Result};

const CRATE: &str = "bash_builtins";

/// Only `macro_rules!` has `$crate`, so the others try, in this order: what the
/// user has said, a direct dependency under any name, and the path by which the
/// macro was called.
pub fn resolve(given: Option<syn::Path>) -> TokenStream {
    if let Some(path) = given {
        return path.into_token_stream();
    }
    let name: Option<Ident> = direct_dependency().and_then(|name| syn::parse_str(&name).ok());
    match (name, calling_path()) {
        (Some(name), _) => quote!(::#name),
        (None, Some(path)) => path.into_token_stream(),
        (None, None) => quote!(::bash_builtins),
    }
}

/// The path for a derive, whose type may carry `#[ATTRIBUTE(crate = path)]`.
pub fn of_type(input: &DeriveInput, attribute: &str, errors: &mut Vec<Error>) -> TokenStream {
    let given: Result<Option<syn::Path>> = attributes::crate_override(&input.attrs, attribute);
    resolve(given.map_err(|error| errors.push(error)).unwrap_or(None))
}

/// The same path, for an error that is to point at `span`.
pub fn located(path: &TokenStream, span: Span) -> TokenStream {
    let relocate = |mut tree: TokenTree| {
        tree.set_span(tree.span().located_at(span));
        tree
    };
    path.clone().into_iter().map(relocate).collect()
}

/// The compiler was given `--extern NAME=.../libbash_builtins-HASH.rlib`. Unlike
/// the manifest, that needs no parser, and covers inherited dependencies.
fn direct_dependency() -> Option<String> {
    let arguments = std::env::args_os().filter_map(|argument| argument.into_string().ok());
    let mut names = arguments.filter_map(|argument| {
        let (name, file) = argument.split_once('=')?;
        let stem: &str = Path::new(file).file_stem()?.to_str()?.strip_prefix("lib")?;
        let is_ours: bool = stem.split('-').next() == Some(CRATE) && !name.starts_with('-');
        is_ours.then(|| name.rsplit(':').next().unwrap_or(name).to_owned())
    });
    names.next()
}

/// The `facade` of `#[facade::builtin]` or `#[derive(facade::Choice)]`.
fn calling_path() -> Option<syn::Path> {
    let text: String = Span::call_site().source_text()?;
    let path: &str = text
        .trim_start_matches(['#', '[', ' '])
        .split(['(', ']'])
        .next()?;
    syn::parse_str(path.rsplit_once("::")?.0).ok()
}
