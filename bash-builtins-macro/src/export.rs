//! The three symbols that bash looks for.

use crate::symbol::Symbol;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, Result};

/// A name that bash can run, and that a linker can export.
pub fn check_name(name: &str, span: Span) -> Result<()> {
    let is_allowed =
        |character: char| character.is_ascii_alphanumeric() || "_-:.".contains(character);
    if name.is_empty() || name.starts_with('-') || !name.chars().all(is_allowed) {
        let message: &str = "invalid name for a builtin: use ASCII letters, digits, `_`, `:`, `.` \
                             and, after the first character, `-`";
        return Err(Error::new(span, message));
    }
    Ok(())
}

/// `constructor` is a closure from the shell to an instance. The items have odd
/// names, so that they hide none of the user's.
pub fn export(krate: &TokenStream, name: &str, constructor: TokenStream) -> TokenStream {
    let private: TokenStream = quote!(#krate::__private);
    let terminated: String = format!("{name}\0");
    let symbols: [Symbol; 3] = ["struct", "builtin_load", "builtin_unload"]
        .map(|suffix| Symbol::new(format!("{name}_{suffix}")));
    let [definition, load, unload]: [TokenStream; 3] = symbols.each_ref().map(Symbol::attributes);
    let aliases: [TokenStream; 3] = symbols.each_ref().map(Symbol::alias);
    quote! {
        const _: () = {
            #definition
            static __BASH_BUILTINS_DEFINITION: #private::Definition =
                #private::Definition::new(#terminated, __bash_builtins_call, #constructor);

            unsafe extern "C" fn __bash_builtins_call(
                __words: *mut #private::WORD_LIST,
            ) -> #private::c_int {
                unsafe { __BASH_BUILTINS_DEFINITION.call(__words) }
            }

            #load
            unsafe extern "C" fn __bash_builtins_load(_: *mut #private::c_char) -> #private::c_int {
                #(#aliases)*
                unsafe { __BASH_BUILTINS_DEFINITION.load() }
            }

            #unload
            unsafe extern "C" fn __bash_builtins_unload(_: *mut #private::c_char) {
                unsafe { __BASH_BUILTINS_DEFINITION.unload() }
            }
        };
    }
}
