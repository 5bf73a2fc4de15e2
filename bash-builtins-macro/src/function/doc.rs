//! Turns doc comments into the text of the help.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Expr, ExprLit, Lit, Meta};

/// Joined by the compiler, so that `#[doc = include_str!(...)]` works too.
pub fn doc<'a>(
    private: &TokenStream,
    attributes: impl IntoIterator<Item = &'a Attribute>,
) -> TokenStream {
    let lines = attributes
        .into_iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(pair) if pair.path.is_ident("doc") => Some(text(&pair.value)),
            _ => None,
        });
    quote!(#private::concat!(#(#lines, "\n"),*))
}

fn text(value: &Expr) -> TokenStream {
    if let Expr::Lit(ExprLit {
        lit: Lit::Str(literal),
        ..
    }) = crate::attributes::ungroup(value)
        && literal
            .span()
            .source_text()
            .is_some_and(|source| source.starts_with("/*"))
    {
        return without_frame(&literal.value()).into_token_stream();
    }
    value.to_token_stream()
}

/// The lines of a block comment, as `///` would give them.
fn without_frame(block: &str) -> String {
    let block: &str = block.trim_end_matches('*').trim_end();
    let (first, rest): (&str, &str) = block.split_once('\n').unwrap_or((block, ""));
    let written = || rest.lines().filter(|line| !line.trim().is_empty());
    let has_stars: bool = written().all(|line| line.trim_start().starts_with('*'));
    let indent = |line: &str| line.bytes().take_while(u8::is_ascii_whitespace).count();
    let margin: usize = written().map(indent).min().unwrap_or(0);

    let rest = rest.lines().map(|line| match has_stars {
        true => line.trim_start().get(1..).unwrap_or("").to_owned(),
        false => format!(" {}", line.get(margin..).unwrap_or("")),
    });
    let first: Option<String> = Some(first.trim())
        .filter(|first| !first.is_empty())
        .map(|first| format!(" {first}"));
    first
        .into_iter()
        .chain(rest)
        .collect::<Vec<String>>()
        .join("\n")
}
