//! `#[derive(Choice)]`.

use crate::function::doc::doc;
use crate::{attributes, crate_path};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Error, Fields, Result, Variant};

/// `FromWordPointer` is implemented beside any errors, so that no others follow from them.
pub fn expand(input: DeriveInput) -> TokenStream {
    let mut errors: Vec<Error> = Vec::new();
    let krate: TokenStream = crate_path::of_type(&input, "choice", &mut errors);
    let private: TokenStream = quote!(#krate::__private);
    let allow: Option<TokenStream> = attributes::allow_deprecated(&input);

    let mut words: Vec<String> = Vec::new();
    let mut docs: Vec<TokenStream> = Vec::new();
    let mut names: Vec<&Ident> = Vec::new();
    let all: Result<Vec<&Variant>> = variants(&input);
    for variant in all.map_err(|error| errors.push(error)).unwrap_or_default() {
        match word_of(variant) {
            Ok(word) if words.contains(&word) => errors.push(Error::new(
                variant.ident.span(),
                format!("duplicated choice `{word}`: rename it with #[choice = \"...\"]"),
            )),
            Ok(word) => {
                words.push(word);
                docs.push(doc(&private, &variant.attrs));
                names.push(&variant.ident);
            }
            Err(error) => errors.push(error),
        }
    }
    let body: TokenStream = match names.split_last() {
        Some((last, others)) => {
            let positions = 0..others.len();
            quote! {
                #private::Ok(match #private::choose(__word, &[#(#words),*])? {
                    #(#positions => Self::#others,)*
                    _ => Self::#last,
                })
            }
        }
        // There is an error then, so this is never compiled.
        None => quote!(::core::unreachable!()),
    };

    let name: &Ident = &input.ident;
    let conversions: Option<TokenStream> = errors.is_empty().then(|| {
        quote! {
            #[automatically_derived]
            #allow
            impl #krate::var::FromValue for #name {
                fn from_value(__value: &#krate::var::Value<'_>) -> #krate::Result<Self> {
                    let __word: &[#private::u8] = __value.as_bytes()?;
                    #body
                }
            }

            #[automatically_derived]
            #allow
            impl #krate::var::ToValue for #name {
                fn to_value(
                    &self,
                    __out: #krate::var::ValueWriter<'_>,
                ) -> #krate::Result<#krate::var::Written> {
                    __out.bytes(match self { #(Self::#names => #words,)* }.as_bytes())
                }
            }
        }
    });
    let parameters = input.generics.params.iter();
    let (_, arguments, _) = input.generics.split_for_impl();
    let errors = errors.iter().map(Error::to_compile_error);
    quote! {
        #(#errors)*

        #[automatically_derived]
        #allow
        impl<'__word, #(#parameters),*> #krate::convert::FromWordPointer<'__word> for #name #arguments
        where
            Self: '__word,
        {
            type Err = #private::NoSuchChoice;

            const HINT: #private::Hint = #private::Hint::OneOf(&[#(#words),*], &[#(#docs),*]);

            fn from_cstr(
                __word: &'__word #private::CStr,
            ) -> #private::Result<Self, #private::NoSuchChoice> {
                let __word: &[#private::u8] = __word.to_bytes();
                #body
            }
        }

        #conversions
    }
}

fn variants(input: &DeriveInput) -> Result<Vec<&Variant>> {
    if !input.generics.params.is_empty() {
        let message: &str = "a choice cannot be generic: remove the parameters";
        return Err(Error::new_spanned(&input.generics, message));
    }
    match &input.data {
        Data::Enum(data) if !data.variants.is_empty() => Ok(data.variants.iter().collect()),
        _ => Err(Error::new(
            input.ident.span(),
            "expected an enum, with a variant for each choice",
        )),
    }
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
    if let Some(word) = attributes::string(attribute) {
        return match word.value().contains('\0') {
            true => Err(Error::new(
                word.span(),
                "no word can hold a nul byte: remove the `\\0`",
            )),
            false => Ok(word.value()),
        };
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
