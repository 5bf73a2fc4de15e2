//! `#[derive(Choice)]`.

use crate::{attributes, crate_path};
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Expr, ExprLit, Fields, Lit, Meta, Result, Variant};

pub fn expand(input: DeriveInput) -> Result<TokenStream> {
    let variants: Vec<&Variant> = match &input.data {
        Data::Enum(data) => data.variants.iter().collect(),
        _ => Vec::new(),
    };
    let Some((last, others)) = variants.split_last() else {
        let message: &str = "expected an enum, with a variant for each choice";
        return Err(Error::new(input.ident.span(), message));
    };
    let mut words: Vec<String> = Vec::new();
    for variant in &variants {
        let word: String = word_of(variant)?;
        if words.contains(&word) {
            let message: String =
                format!("duplicated choice `{word}`: rename it with #[choice = \"...\"]");
            return Err(Error::new(variant.ident.span(), message));
        }
        words.push(word);
    }

    let krate: TokenStream =
        crate_path::resolve(attributes::crate_override(&input.attrs, "choice")?);
    let private: TokenStream = quote!(#krate::__private);
    let (name, last) = (&input.ident, &last.ident);
    let positions = 0..others.len();
    let others = others.iter().map(|variant| &variant.ident);
    Ok(quote! {
        #[automatically_derived]
        #[allow(deprecated)]
        impl<'__word> #krate::convert::FromWordPointer<'__word> for #name {
            type Err = #private::NoSuchChoice;

            const HINT: #private::Hint = #private::Hint::OneOf(&[#(#words),*]);

            fn from_cstr(
                __word: &'__word #private::CStr,
            ) -> #private::Result<Self, #private::NoSuchChoice> {
                #private::Ok(match #private::choose(__word, &[#(#words),*])? {
                    #(#positions => Self::#others,)*
                    _ => Self::#last,
                })
            }
        }
    })
}

fn word_of(variant: &Variant) -> Result<String> {
    if !matches!(variant.fields, Fields::Unit) {
        return Err(Error::new_spanned(
            &variant.fields,
            "a choice has no fields: remove them",
        ));
    }
    let Some(attribute) = attributes::single(&variant.attrs, "choice")? else {
        return Ok(kebab_case(&variant.ident.unraw().to_string()));
    };
    if let Meta::NameValue(pair) = &attribute.meta
        && let Expr::Lit(ExprLit {
            lit: Lit::Str(word),
            ..
        }) = attributes::ungroup(&pair.value)
    {
        return Ok(word.value());
    }
    Err(Error::new_spanned(
        attribute,
        "invalid #[choice] attribute: write #[choice = \"word\"]",
    ))
}

fn kebab_case(name: &str) -> String {
    let mut word: String = String::new();
    let mut after_lower_case: bool = false;
    for character in name.chars() {
        if character.is_uppercase() && after_lower_case {
            word.push('-');
        }
        after_lower_case = character.is_lowercase() || character.is_ascii_digit();
        word.extend(character.to_lowercase());
    }
    word.replace('_', "-")
}
