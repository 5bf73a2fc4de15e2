//! `#[derive(BuiltinOptions)]`.

use crate::attributes::{self, Letters};
use crate::{crate_path, types};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Fields, GenericParam, Result, Type, Variant};

/// The letters for getopt, and the match arm that makes each variant.
#[derive(Default)]
struct Parser {
    letters: Letters,
    getopt: Vec<TokenStream>,
    arms: Vec<TokenStream>,
}

/// The trait is implemented beside any errors, so that no others follow from them.
pub fn expand(input: DeriveInput) -> TokenStream {
    let mut errors: Vec<Error> = Vec::new();
    let krate: TokenStream = crate_path::of_type(&input, "opt", &mut errors);
    let private: TokenStream = quote!(#krate::__private);
    let allow: Option<TokenStream> = attributes::allow_deprecated(&input);

    let mut parser: Parser = Parser::default();
    match variants(&input) {
        Ok(all) => errors.extend(all.filter_map(|variant| parser.add(&krate, variant).err())),
        Err(error) => errors.push(error),
    }
    let Parser { getopt, arms, .. } = parser;
    let errors = errors.iter().map(Error::to_compile_error);

    // The words outlive every lifetime of the enum, so no value outlives the call.
    let name = &input.ident;
    let parameters = input.generics.params.iter();
    let lifetimes = input
        .generics
        .lifetimes()
        .map(|parameter| &parameter.lifetime);
    let (_, arguments, bounds) = input.generics.split_for_impl();
    quote! {
        #(#errors)*

        #[automatically_derived]
        #allow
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
    }
}

fn variants(input: &DeriveInput) -> Result<impl Iterator<Item = &Variant>> {
    let Data::Enum(data) = &input.data else {
        let message: &str = "expected an enum, with a variant for each option";
        return Err(Error::new(input.ident.span(), message));
    };
    let mut parameters = input.generics.params.iter();
    match parameters.find(|parameter| matches!(parameter, GenericParam::Type(_))) {
        Some(parameter) => Err(Error::new_spanned(
            parameter,
            "options cannot be generic: write the type out",
        )),
        None => Ok(data.variants.iter()),
    }
}

impl Parser {
    fn add(&mut self, krate: &TokenStream, variant: &Variant) -> Result<()> {
        let name: &Ident = &variant.ident;
        let mut on_fields = variant.fields.iter().flat_map(|field| &field.attrs);
        if let Some(misplaced) = on_fields.find(|attribute| attribute.path().is_ident("opt")) {
            let message: String = format!("#[opt] belongs to the variant: move it before `{name}`");
            return Err(Error::new_spanned(misplaced, message));
        }
        let Some(attribute) = attributes::single(&variant.attrs, "opt")? else {
            let message: &str = "missing #[opt = '…'] attribute: give the option a letter";
            return Err(Error::new(name.span(), message));
        };
        let letter: u8 = self.letters.claim(attribute)?;
        let code: Literal = Literal::u8_unsuffixed(letter);
        self.getopt.push(quote!(#letter));
        self.arms.push(match value_type(variant)? {
            None => quote!(#code => #krate::__private::Ok(Self::#name)),
            Some(value) => {
                types::check_borrow(value)?;
                let krate: TokenStream = crate_path::located(krate, value.span());
                let convert: TokenStream =
                    quote_spanned!(value.span()=> <#value as #krate::convert::FromWordPointer<'_>>);
                self.getopt.push(quote!(#convert::OPTSTR_ARGUMENT));
                quote!(#code => #convert::extract_value(__value).map(Self::#name))
            }
        });
        Ok(())
    }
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
