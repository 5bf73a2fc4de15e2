//! `#[derive(BuiltinOptions)]`.

use crate::attributes::{self, Letters};
use crate::crate_path;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Fields, GenericParam, Result, Type, Variant};

pub fn expand(input: DeriveInput) -> Result<TokenStream> {
    let Data::Enum(data) = &input.data else {
        let message: &str = "expected an enum, with a variant for each option";
        return Err(Error::new(input.ident.span(), message));
    };
    if let Some(parameter) = input
        .generics
        .params
        .iter()
        .find(|p| !matches!(p, GenericParam::Lifetime(_)))
    {
        return Err(Error::new_spanned(
            parameter,
            "options cannot be generic: write the type out",
        ));
    }
    let krate: TokenStream = crate_path::resolve(attributes::crate_override(&input.attrs, "opt")?);
    let private: TokenStream = quote!(#krate::__private);

    let mut letters: Letters = Letters::default();
    let mut getopt: Vec<TokenStream> = Vec::new();
    let mut arms: Vec<TokenStream> = Vec::new();
    for variant in &data.variants {
        let missing = || {
            Error::new(
                variant.ident.span(),
                "missing #[opt = '…'] attribute: give the option a letter",
            )
        };
        let letter: u8 =
            letters.claim(attributes::single(&variant.attrs, "opt")?.ok_or_else(missing)?)?;
        let (name, code) = (&variant.ident, proc_macro2::Literal::u8_unsuffixed(letter));
        getopt.push(quote!(#letter));
        arms.push(match value_type(variant)? {
            None => quote!(#code => #private::Ok(Self::#name)),
            Some(value) => {
                let convert =
                    quote_spanned!(value.span()=> <#value as #krate::convert::FromWordPointer<'_>>);
                getopt.push(quote!(#convert::OPTSTR_ARGUMENT));
                quote!(#code => #convert::extract_value(__value).map(Self::#name))
            }
        });
    }

    // The words outlive every lifetime of the enum, so no value outlives the call.
    let name = &input.ident;
    let parameters = input.generics.params.iter();
    let lifetimes = input
        .generics
        .lifetimes()
        .map(|parameter| &parameter.lifetime);
    let (_, arguments, bounds) = input.generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        #[allow(deprecated)]
        impl<'__words: #(#lifetimes+)*, #(#parameters),*> #krate::BuiltinOptions<'__words>
            for #name #arguments #bounds
        {
            fn options() -> &'static [#private::u8] {
                const { &[#(#getopt,)* 0] }
            }

            fn from_option(
                __option: #private::c_int,
                __value: #private::Option<&'__words #private::CStr>,
            ) -> #krate::Result<Self> {
                match __option {
                    #(#arms,)*
                    _ => #private::Err(#private::reject_option(__option)),
                }
            }
        }
    })
}

fn value_type(variant: &Variant) -> Result<Option<&Type>> {
    let fields = match &variant.fields {
        Fields::Unit => return Ok(None),
        Fields::Unnamed(fields) => fields,
        Fields::Named(fields) => {
            let message: String = format!(
                "Named fields are not supported: write `{}(Type)`",
                variant.ident
            );
            return Err(Error::new_spanned(fields, message));
        }
    };
    match (fields.unnamed.first(), fields.unnamed.get(1)) {
        (Some(field), None) => Ok(Some(&field.ty)),
        (_, Some(second)) => Err(Error::new_spanned(
            second,
            "Options must have only one argument: remove this field",
        )),
        (None, _) => Err(Error::new_spanned(
            fields,
            "empty Unnamed fields: remove the parentheses, or add a type",
        )),
    }
}
