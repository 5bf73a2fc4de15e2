//! Parses a function's signature. Its body and its patterns stay tokens, which
//! spares every user the compilation of syn's `full` feature.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Result, ReturnType, Token, Type, Visibility, token};

pub struct Function {
    pub attributes: Vec<Attribute>,
    /// The visibility, `const` and `fn`.
    head: TokenStream,
    pub name: Ident,
    parentheses: token::Paren,
    pub inputs: Vec<Input>,
    pub output: ReturnType,
    body: TokenStream,
}

pub struct Input {
    pub attributes: Vec<Attribute>,
    pub pattern: Vec<TokenTree>,
    colon: Token![:],
    pub ty: Type,
}

impl Parse for Function {
    fn parse(input: ParseStream<'_>) -> Result<Function> {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let visibility: Visibility = input.parse()?;
        let constness: Option<Token![const]> = input.parse()?;
        if input.peek(Token![async]) {
            return Err(input
                .error("a builtin cannot be `async`: remove it, and block on the future inside"));
        }
        if input.peek(Token![unsafe]) || input.peek(Token![extern]) {
            return Err(input.error("a builtin is a plain `fn`: remove this qualifier"));
        }
        if !input.peek(Token![fn]) {
            return Err(
                input.error("#[builtin] goes on a function; for a type, use `builtin_metadata!`")
            );
        }
        let keyword: Token![fn] = input.parse()?;
        let name: Ident = input.parse()?;
        if input.peek(Token![<]) {
            return Err(input.error(
                "a builtin cannot be generic: write the types out, and leave lifetimes out",
            ));
        }
        let list;
        let parentheses: token::Paren = syn::parenthesized!(list in input);
        Ok(Function {
            attributes,
            head: quote!(#visibility #constness #keyword),
            name,
            parentheses,
            inputs: list
                .parse_terminated(Input::parse, Token![,])?
                .into_iter()
                .collect(),
            output: input.parse()?,
            body: input.parse()?,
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
        Ok(Input {
            attributes,
            pattern,
            colon: input.parse()?,
            ty: input.parse()?,
        })
    }
}

impl Function {
    /// The function as the compiler accepts it: with no doc comment on a parameter.
    pub fn without_our_attributes(&self) -> TokenStream {
        let Function {
            attributes,
            head,
            name,
            output,
            body,
            ..
        } = self;
        let mut function: TokenStream = quote!(#(#attributes)* #head #name);
        self.parentheses.surround(&mut function, |list| {
            for Input {
                attributes,
                pattern,
                colon,
                ty,
            } in &self.inputs
            {
                let is_ours = |a: &Attribute| {
                    ["doc", "opt", "default"]
                        .iter()
                        .any(|name| a.path().is_ident(name))
                };
                let kept = attributes.iter().filter(|attribute| !is_ours(attribute));
                list.extend(quote!(#(#kept)* #(#pattern)* #colon #ty,));
            }
        });
        output.to_tokens(&mut function);
        body.to_tokens(&mut function);
        function
    }
}
