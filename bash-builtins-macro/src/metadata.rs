//! `builtin_metadata!`.

use crate::{crate_path, export, pairs};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Error, ExprPath, LitStr, Result};

const EXPECTED: &str = "expected one of: `name`, `create`, `try_create`, `short_doc`, `long_doc`";

#[derive(Default)]
struct Keys {
    name: Option<LitStr>,
    create: Option<ExprPath>,
    try_create: Option<ExprPath>,
    short_doc: Option<LitStr>,
    long_doc: Option<LitStr>,
}

pub fn expand(input: TokenStream) -> Result<TokenStream> {
    let (krate, keys) = parse.parse2(input)?;
    let missing = |message: &str| Error::new(Span::call_site(), message);

    let name: LitStr = keys
        .name
        .ok_or_else(|| missing("`name` argument is required: add `name = \"...\"`"))?;
    export::check_name(&name.value(), name.span())?;
    let (create, can_fail): (ExprPath, bool) = match (keys.create, keys.try_create) {
        (Some(create), None) => (create, false),
        (None, Some(try_create)) => (try_create, true),
        (Some(_), Some(second)) => {
            let message: &str = "only one of `create` or `try_create` is allowed: remove one";
            return Err(Error::new_spanned(second, message));
        }
        (None, None) => {
            return Err(missing(
                "one of `create` or `try_create` is required: add `create = Type::new`",
            ));
        }
    };
    let usage: String = pairs::text(&keys.short_doc)?;
    let help: String = remove_margin(&pairs::text(&keys.long_doc)?);

    // Errors about the constructor then point at its path, and name the signature.
    let span: Span = create.span();
    let private: TokenStream = crate_path::located(&quote!(#krate::__private), span);
    let (output, made): (TokenStream, TokenStream) = match can_fail {
        true => (
            quote!(#private::Result<_, _>),
            quote_spanned!(span=> __create()),
        ),
        false => (
            quote!(_),
            quote_spanned!(span=> #private::Ok::<_, #private::Infallible>(__create())),
        ),
    };
    let body: TokenStream = quote_spanned! {span=>
        let __create: fn() -> #output = #create;
        #private::instantiate_trait(#made, #usage, #help)
    };
    let constructor: TokenStream = quote!(|_| { #body });
    Ok(export::export(&krate, &name.value(), constructor))
}

/// `[$crate] key = value, ...`
fn parse(input: ParseStream<'_>) -> Result<(TokenStream, Keys)> {
    let krate;
    syn::bracketed!(krate in input);
    let mut keys: Keys = Keys::default();
    while !input.is_empty() {
        let key: Ident = pairs::key(input, EXPECTED)?;
        let literal = |example: &str| pairs::value(input, &key, example, Parse::parse);
        let path = || pairs::value(input, &key, "Type::new", Parse::parse);
        match key.to_string().as_str() {
            "name" => keys.name = literal("\"my-tool\"")?,
            "short_doc" => keys.short_doc = literal("\"name [-x] file\"")?,
            "long_doc" => keys.long_doc = literal("\"What it does.\"")?,
            "create" => keys.create = path()?,
            "try_create" => keys.try_create = path()?,
            _ => return Err(Error::new(key.span(), EXPECTED)),
        }
        pairs::separator(input)?;
    }
    Ok((krate.parse()?, keys))
}

/// Removes the spaces that all lines start with, and indents every line but the
/// first as bash indents that one.
fn remove_margin(text: &str) -> String {
    let text: &str = text.trim_start_matches('\n').trim_end();
    let written = text.lines().filter(|line| !line.trim().is_empty());
    let margin: usize = written
        .map(|line| line.len() - line.trim_start_matches(' ').len())
        .min()
        .unwrap_or(0);
    let lines = text.lines().map(|line| line.get(margin..).unwrap_or(""));
    lines
        .skip_while(|line| line.is_empty())
        .collect::<Vec<&str>>()
        .join("\n    ")
}
