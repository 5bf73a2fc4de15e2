//! Parses a function's signature. Its body, its return type and its patterns stay tokens,
//! which spares every user the compilation of syn's `full` feature.

use crate::attributes::mentions;
use proc_macro2::{Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Generics, Result, Token, Type, Visibility};

pub struct Function {
    pub attributes: Vec<Attribute>,
    pub name: Ident,
    pub inputs: Vec<Input>,
    /// Where an error about the result is to point.
    pub return_type: Span,
    /// Whether the body names a method that keeps a value.
    pub stores_state: bool,
}

pub struct Input {
    pub attributes: Vec<Attribute>,
    pub pattern: Vec<TokenTree>,
    /// With `'_` in place of the function's lifetimes, which generated code cannot name.
    pub ty: Type,
}

impl Parse for Function {
    fn parse(input: ParseStream<'_>) -> Result<Function> {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        input.parse::<Visibility>()?;
        input.parse::<Option<Token![const]>>()?;
        if input.peek(Token![async]) {
            return Err(input
                .error("a builtin cannot be `async`: remove it, and block on the future inside"));
        }
        if input.peek(Token![unsafe]) || input.peek(Token![extern]) {
            return Err(input.error("a builtin is a plain `fn`: remove this qualifier"));
        }
        if !input.peek(Token![fn]) {
            return Err(input.error(
                "#[builtin] goes on a function or a module; for a type, use `builtin_metadata!`",
            ));
        }
        input.parse::<Token![fn]>()?;
        let name: Ident = input.parse()?;
        let generics: Generics = input.parse()?;
        if generics.lifetimes().count() < generics.params.len() {
            let message: &str = "a builtin cannot be generic: write the types out";
            return Err(Error::new_spanned(generics, message));
        }
        let list;
        syn::parenthesized!(list in input);
        let inputs = list.parse_terminated(Input::parse, Token![,])?;
        let return_type: Span = match input.parse::<Option<Token![->]>>()? {
            Some(_) => input.span(),
            None => name.span(),
        };
        let body: TokenStream = input.parse()?;
        Ok(Function {
            attributes,
            name,
            inputs: inputs.into_iter().collect(),
            return_type,
            stores_state: mentions(body, &["insert_state", "insert_handle"]),
        })
    }
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> Result<Input> {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let mut pattern: Vec<TokenTree> = Vec::new();
        // Up to the colon that is no half of a `::`.
        let mut after_joint_colon: bool = false;
        while after_joint_colon || !input.peek(Token![:]) || input.peek(Token![::]) {
            let tree: TokenTree = input.parse()?;
            if matches!(&tree, TokenTree::Ident(name) if name == "self") {
                let message: &str = "a builtin cannot take `self`: use `State<T>` or `StateMut<T>`";
                return Err(Error::new(tree.span(), message));
            }
            after_joint_colon = !after_joint_colon
                && matches!(&tree, TokenTree::Punct(p) if p.as_char() == ':' && p.spacing() == Spacing::Joint);
            pattern.push(tree);
        }
        input.parse::<Token![:]>()?;
        let ty: Type = input.parse()?;
        Ok(Input {
            attributes,
            pattern,
            ty: syn::parse2(elide_lifetimes(ty.to_token_stream())).unwrap_or(ty),
        })
    }
}

fn elide_lifetimes(tokens: TokenStream) -> TokenStream {
    let mut after_quote: bool = false;
    let elide = |tree: TokenTree| -> TokenTree {
        let is_quote: bool = matches!(&tree, TokenTree::Punct(sign) if sign.as_char() == '\'');
        match (std::mem::replace(&mut after_quote, is_quote), tree) {
            (true, TokenTree::Ident(name)) if name != "static" => {
                Ident::new("_", name.span()).into()
            }
            (_, TokenTree::Group(old)) => {
                let mut new: Group = Group::new(old.delimiter(), elide_lifetimes(old.stream()));
                new.set_span(old.span());
                new.into()
            }
            (_, other) => other,
        }
    };
    tokens.into_iter().map(elide).collect()
}
