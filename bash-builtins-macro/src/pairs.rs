//! Reads a list of `key = value`, with errors that show what to write.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Error, LitStr, Result, Token};

pub fn key(input: ParseStream<'_>, expected: &str) -> Result<Ident> {
    input
        .call(Ident::parse_any)
        .map_err(|error| Error::new(error.span(), expected))
}

/// Reads `= value`. The result is never `None`: it has the type of a key's field.
pub fn value<T>(
    input: ParseStream<'_>,
    key: &Ident,
    example: &str,
    parse: fn(ParseStream<'_>) -> Result<T>,
) -> Result<Option<T>> {
    let kind: &str = match example.as_bytes() {
        [b'"', ..] => "a string literal",
        [b'\'', ..] => "a character",
        [b'0'..=b'9', ..] => "a number from 1 to 255",
        _ => "a path",
    };
    let message: String = format!("`{key}` takes {kind}: write `{key} = {example}`");
    if input.parse::<Token![=]>().is_err() || input.is_empty() {
        return Err(Error::new(key.span(), message));
    }
    let value: T = parse(input).map_err(|error| Error::new(error.span(), &message))?;
    // What is no next key continues the value, as in `Type::new()`.
    match input.is_empty() || input.peek(Token![,]) || input.peek(Ident::peek_any) {
        true => Ok(Some(value)),
        false => Err(input.error(message)),
    }
}

/// A value that bash gets as a C string; empty if its key is left out.
pub fn text(literal: &Option<LitStr>) -> Result<String> {
    match literal {
        Some(literal) if literal.value().contains('\0') => Err(Error::new(
            literal.span(),
            "this text must not contain nul bytes: remove the `\\0`",
        )),
        literal => Ok(literal.as_ref().map(LitStr::value).unwrap_or_default()),
    }
}

pub fn separator(input: ParseStream<'_>) -> Result<()> {
    if input.is_empty() || input.parse::<Token![,]>().is_ok() {
        return Ok(());
    }
    Err(input.error("keys are separated by commas: add a `,` before this"))
}
