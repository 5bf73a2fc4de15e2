//! The three symbols that bash looks for.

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
    let [definition, load, unload]: [String; 3] =
        ["struct", "builtin_load", "builtin_unload"].map(|suffix| format!("{name}_{suffix}"));
    quote! {
        const _: () = {
            #[unsafe(export_name = #definition)]
            static __BASH_BUILTINS_DEFINITION: #private::Definition =
                #private::Definition::new(#terminated, __bash_builtins_call, #constructor);

            unsafe extern "C" fn __bash_builtins_call(
                __words: *mut #private::WORD_LIST,
            ) -> #private::c_int {
                unsafe { __BASH_BUILTINS_DEFINITION.call(__words) }
            }

            #[unsafe(export_name = #load)]
            unsafe extern "C" fn __bash_builtins_load(_: *mut #private::c_char) -> #private::c_int {
                unsafe { __BASH_BUILTINS_DEFINITION.load() }
            }

            #[unsafe(export_name = #unload)]
            unsafe extern "C" fn __bash_builtins_unload(_: *mut #private::c_char) {
                unsafe { __BASH_BUILTINS_DEFINITION.unload() }
            }
        };
    }
}
