//! Exports a symbol under a name that a linker's version script cannot spell.
//!
//! The compiler lists the exports of a library there without quotes, where a
//! single colon or a leading digit is a syntax error. But an entry may be a glob.
//! So such an item is named by a glob that matches only the wanted name, and the
//! assembler adds that name as an alias.

use proc_macro2::TokenStream;
use quote::quote;

pub struct Symbol {
    name: String,
    glob: Option<String>,
}

impl Symbol {
    pub fn new(name: String) -> Symbol {
        let starts_badly: bool =
            name.starts_with(|first: char| first == ':' || first.is_ascii_digit());
        let has_single_colon: bool = name.replace("::", "").contains(':');
        let glob: Option<String> = (starts_badly || has_single_colon).then(|| {
            let spell = |(index, character): (usize, char)| match character {
                ':' => String::from("[::]"),
                '0'..='9' if index == 0 => format!("[{character}]"),
                _ => character.into(),
            };
            name.char_indices().map(spell).collect()
        });
        Symbol { name, glob }
    }

    /// What exports the item. Apple's linker has no version scripts.
    pub fn attributes(&self) -> TokenStream {
        let name: &str = &self.name;
        match &self.glob {
            None => quote!(#[unsafe(export_name = #name)]),
            Some(glob) => quote! {
                #[cfg_attr(target_vendor = "apple", unsafe(export_name = #name))]
                #[cfg_attr(not(target_vendor = "apple"), unsafe(export_name = #glob))]
            },
        }
    }

    /// A statement, of no instructions, for an exported function beside the item.
    /// Unlike `global_asm!`, it is allowed in a block, and lands in the item's object file.
    pub fn alias(&self) -> TokenStream {
        let Symbol {
            name,
            glob: Some(glob),
        } = self
        else {
            return TokenStream::new();
        };
        let directives: String = format!(".globl \"{name}\"\n.set \"{name}\", \"{glob}\"");
        quote! {
            #[cfg(not(target_vendor = "apple"))]
            unsafe { ::core::arch::asm!(#directives) };
        }
    }
}
