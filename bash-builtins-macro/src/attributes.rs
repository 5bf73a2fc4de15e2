//! Reads the attributes that the macros share.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, DeriveInput, Error, Expr, ExprLit, Lit, LitChar, LitStr, Meta, Result};

/// The one attribute of this name, if there is one.
pub fn single<'a>(attributes: &'a [Attribute], name: &str) -> Result<Option<&'a Attribute>> {
    let mut found = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident(name));
    let first: Option<&Attribute> = found.next();
    match found.next() {
        Some(second) => Err(Error::new_spanned(
            second,
            format!("more than one #[{name}]: keep one"),
        )),
        None => Ok(first),
    }
}

/// Looks through the invisible group that `macro_rules!` puts around a fragment.
pub fn ungroup(mut expression: &Expr) -> &Expr {
    while let Expr::Group(group) = expression {
        expression = &group.expr;
    }
    expression
}

/// The literal of `#[name = "text"]`.
pub fn string(attribute: &Attribute) -> Option<&LitStr> {
    match ungroup(&attribute.meta.require_name_value().ok()?.value) {
        Expr::Lit(ExprLit {
            lit: Lit::Str(literal),
            ..
        }) => Some(literal),
        _ => None,
    }
}

/// The letters that are taken.
#[derive(Default)]
pub struct Letters(Vec<u8>);

impl Letters {
    /// Reads `#[opt = 'x']`.
    pub fn claim(&mut self, attribute: &Attribute) -> Result<u8> {
        let Meta::NameValue(pair) = &attribute.meta else {
            let message: &str = "invalid #[opt] attribute: write #[opt = 'x']";
            return Err(Error::new_spanned(attribute, message));
        };
        let literal: &LitChar = match ungroup(&pair.value) {
            Expr::Lit(ExprLit {
                lit: Lit::Char(literal),
                ..
            }) => literal,
            other => {
                let message: &str = "#[opt = '…'] requires a character, in single quotes";
                return Err(Error::new_spanned(other, message));
            }
        };
        let letter: u8 = letter(literal)?;
        self.claim_letter(letter, literal).map(|()| letter)
    }

    /// An error points at `place`.
    pub fn claim_letter(&mut self, letter: u8, place: impl ToTokens) -> Result<()> {
        if self.0.contains(&letter) {
            let letter: char = letter.into();
            let message: String = format!("duplicated option '{letter}': choose another letter");
            return Err(Error::new_spanned(place, message));
        }
        self.0.push(letter);
        Ok(())
    }
}

/// The letter of an option.
pub fn letter(literal: &LitChar) -> Result<u8> {
    if !literal.value().is_ascii_alphanumeric() {
        let message: &str = "#[opt] requires an ASCII alphanumeric character: a-z, A-Z or 0-9";
        return Err(Error::new_spanned(literal, message));
    }
    Ok(literal.value() as u8)
}

/// Reads `#[NAME(crate = path)]` on a type.
pub fn crate_override(attributes: &[Attribute], name: &str) -> Result<Option<syn::Path>> {
    let Some(attribute) = single(attributes, name)? else {
        return Ok(None);
    };
    let mut path: Option<syn::Path> = None;
    let parsed: Result<()> = attribute.parse_nested_meta(|key| match key.path.is_ident("crate") {
        true => key
            .value()?
            .call(syn::Path::parse_mod_style)
            .map(|found| path = Some(found)),
        false => Err(key.error("unknown key")),
    });
    let message: String = format!("on the enum itself, write only #[{name}(crate = path)]");
    parsed
        .map(|()| path)
        .map_err(|_| Error::new_spanned(attribute, message))
}

/// Lets generated code name what is deprecated in an enum. It is left out where it
/// is not needed, since `#![forbid(deprecated)]` refuses it.
pub fn allow_deprecated(input: &DeriveInput) -> Option<TokenStream> {
    mentions(input.to_token_stream(), &["deprecated"]).then(|| quote!(#[allow(deprecated)]))
}

pub fn mentions(tokens: TokenStream, names: &[&str]) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => names.iter().any(|name| word == name),
        TokenTree::Group(group) => mentions(group.stream(), names),
        _ => false,
    })
}
