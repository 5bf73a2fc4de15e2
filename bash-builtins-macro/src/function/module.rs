//! A module whose public functions and modules are subcommands.
//!
//! The code for a subcommand is written inside the module, where the names in its
//! signature are in scope.

use super::doc::doc;
use super::item::Function;
use super::keys::Keys;
use super::signature::{self, Context};
use super::{definition, strip};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, LitStr, Meta, Result, Token, Visibility};

pub struct Module {
    pub name: Ident,
    attributes: Vec<Attribute>,
    visibility: Visibility,
    /// What stands between the braces, and their place.
    body: Group,
    inner_attributes: Vec<Attribute>,
    items: Vec<Item>,
}

/// An item in the module.
struct Item {
    kind: Kind,
    /// The `#[builtin(...)]` of a subcommand.
    keys: Vec<Attribute>,
    /// Its `#[cfg(...)]`.
    conditions: TokenStream,
    /// All of it, except `keys`.
    tokens: TokenStream,
}

enum Kind {
    Function {
        name: Ident,
        is_public: bool,
    },
    /// A public one that has subcommands.
    Module(Box<Module>),
    Other,
}

impl Module {
    /// Gives `None` for any other item.
    pub fn parse(item: &TokenStream) -> Option<Module> {
        let parse = |input: ParseStream<'_>| -> Result<Module> {
            let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
            let visibility: Visibility = input.parse()?;
            input.parse::<Token![mod]>()?;
            let (name, body): (Ident, Group) = (input.parse()?, input.parse()?);
            let (inner_attributes, items) = parse_body.parse2(body.stream())?;
            Ok(Module {
                name,
                attributes,
                visibility,
                body,
                inner_attributes,
                items,
            })
        };
        parse.parse2(item.clone()).ok()
    }

    /// The module as the compiler accepts it, with nothing added.
    pub fn plain(&self) -> TokenStream {
        self.with_items(self.items.iter().map(Item::plain).collect())
    }

    fn with_items(&self, items: TokenStream) -> TokenStream {
        let Module {
            name,
            attributes,
            visibility,
            inner_attributes,
            ..
        } = self;
        let mut body: Group = Group::new(Delimiter::Brace, quote!(#(#inner_attributes)* #items));
        body.set_span(self.body.span());
        quote!(#(#attributes)* #visibility mod #name #body)
    }

    /// An expression for the signature that [`expand`](Self::expand) adds, beside the module.
    pub fn signature(&self) -> TokenStream {
        let name: &Ident = &self.name;
        quote!(#name::__BASH_BUILTINS_SIGNATURE)
    }

    /// The function that `on_load` names, if it is one of this module.
    fn own_on_load(&self, keys: &Keys) -> Option<&Ident> {
        let segments = keys.on_load.as_ref()?.path.segments.iter();
        let wanted: &Ident = match segments.map(|part| &part.ident).collect::<Vec<_>>()[..] {
            [function] => function,
            [.., module, function] if *module == self.name => function,
            _ => return None,
        };
        self.items.iter().find_map(|item| match &item.kind {
            Kind::Function { name, .. } if name == wanted => Some(name),
            _ => None,
        })
    }

    /// An expression that calls `on_load`, beside the module.
    pub fn on_load(&self, krate: &TokenStream, keys: &Keys) -> Option<TokenStream> {
        let name: &Ident = &self.name;
        Some(match self.own_on_load(keys) {
            Some(_) => quote!(#name::__bash_builtins_on_load(__shell)),
            None => definition::call_on_load(krate, keys.on_load.as_ref()?),
        })
    }

    /// The module, with its signature added.
    pub fn expand(&self, context: &Context<'_>, keys: &Keys) -> Result<TokenStream> {
        let krate: &TokenStream = context.krate;
        let on_load: Option<&Ident> = self.own_on_load(keys);
        let mut items: TokenStream = TokenStream::new();
        let mut subcommands: Vec<TokenStream> = Vec::new();
        let mut names: Vec<String> = Vec::new();
        for item in &self.items {
            let Some(name) = item.subcommand().filter(|&name| Some(name) != on_load) else {
                items.extend(item.plain());
                continue;
            };
            let keys: Keys = item.keys()?;
            let context: Context<'_> = context.of_subcommand(&keys, name)?;
            let conditions: &TokenStream = &item.conditions;
            // Under `#[cfg]`, two functions of one name may well exclude each other.
            if conditions.is_empty() && names.contains(&context.name) {
                let message: String = format!("duplicated subcommand `{}`", context.name);
                return Err(Error::new(name.span(), message));
            }
            let (tokens, signature) = item.expand(&context, &keys)?;
            items.extend(tokens);
            subcommands.push(quote!(#conditions #signature));
            names.push(context.name);
        }
        if subcommands.is_empty() {
            let message: &str = "this module has no subcommand: make a function in it `pub`";
            return Err(Error::new(self.name.span(), message));
        }

        let attributes = self.attributes.iter().chain(&self.inner_attributes);
        let doc: TokenStream = doc(&quote!(#krate::__private), attributes);
        let signature: TokenStream = signature::of_module(context, keys, &doc, &subcommands)?;
        items.extend(quote! {
            pub(super) static __BASH_BUILTINS_SIGNATURE: &#krate::__private::Signature = #signature;
        });
        if let Some(function) = on_load {
            let call: TokenStream = definition::call_on_load(krate, function);
            items.extend(quote! {
                pub(super) fn __bash_builtins_on_load(
                    __shell: &#krate::Shell,
                ) -> #krate::Result<#krate::Status> {
                    #call
                }
            });
        }
        Ok(self.with_items(items))
    }
}

/// Splits a module's body after each `;` and each pair of braces. That may cut a constant in
/// two, which does no harm, but never a function or a module.
fn parse_body(input: ParseStream<'_>) -> Result<(Vec<Attribute>, Vec<Item>)> {
    let inner_attributes: Vec<Attribute> = input.call(Attribute::parse_inner)?;
    let mut items: Vec<Item> = Vec::new();
    while !input.is_empty() {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let mut tokens: TokenStream = TokenStream::new();
        while let Some(tree) = input.parse::<Option<TokenTree>>()? {
            let is_last: bool = ends_item(&tree);
            tokens.extend([tree]);
            if is_last {
                break;
            }
        }
        items.push(Item::new(attributes, tokens));
    }
    Ok((inner_attributes, items))
}

fn ends_item(tree: &TokenTree) -> bool {
    match tree {
        TokenTree::Punct(sign) => sign.as_char() == ';',
        // A fragment from `macro_rules!`, such as a `$body:block`.
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            (group.stream().into_iter().last()).is_some_and(|last| ends_item(&last))
        }
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => false,
    }
}

/// Whether an item is `pub`, and its name if it is a function.
fn parse_head(input: ParseStream<'_>) -> Result<(bool, Option<Ident>)> {
    let is_public: bool = matches!(input.parse()?, Visibility::Public(_));
    input.parse::<Option<Token![const]>>()?;
    input.parse::<Option<Token![async]>>()?;
    input.parse::<Option<Token![unsafe]>>()?;
    input.parse::<Option<Token![extern]>>()?;
    input.parse::<Option<LitStr>>()?;
    let function: Option<Ident> = match input.parse::<Option<Token![fn]>>()? {
        Some(_) => Some(input.parse()?),
        None => None,
    };
    input.parse::<TokenStream>()?;
    Ok((is_public, function))
}

impl Item {
    fn new(attributes: Vec<Attribute>, tokens: TokenStream) -> Item {
        let (is_public, function) = parse_head.parse2(tokens.clone()).unwrap_or_default();
        let module: Option<Module> = Module::parse(&tokens).filter(|module| {
            is_public && module.items.iter().any(|item| item.subcommand().is_some())
        });
        let is_subcommand: bool = is_public && (function.is_some() || module.is_some());
        let has_keys = |attribute: &Attribute| {
            let last = attribute.path().segments.last();
            is_subcommand && last.is_some_and(|last| last.ident == "builtin")
        };
        let (keys, attributes): (Vec<Attribute>, Vec<Attribute>) =
            attributes.into_iter().partition(has_keys);
        let inner = module.iter().flat_map(|module| &module.inner_attributes);
        let conditions = (attributes
            .iter()
            .chain(inner)
            .map(|attribute| &attribute.meta))
        .filter(|meta| meta.path().is_ident("cfg"));
        Item {
            conditions: quote!(#(#[#conditions])*),
            keys,
            tokens: quote!(#(#attributes)* #tokens),
            kind: match (function, module) {
                (Some(name), _) => Kind::Function { name, is_public },
                (_, Some(module)) => Kind::Module(
                    Module {
                        attributes,
                        ..module
                    }
                    .into(),
                ),
                _ => Kind::Other,
            },
        }
    }

    /// Its name, if it is a subcommand.
    fn subcommand(&self) -> Option<&Ident> {
        match &self.kind {
            Kind::Function { name, is_public } => is_public.then_some(name),
            Kind::Module(module) => Some(&module.name),
            Kind::Other => None,
        }
    }

    fn plain(&self) -> TokenStream {
        match &self.kind {
            Kind::Function {
                is_public: true, ..
            } => strip::without_our_attributes(self.tokens.clone()),
            Kind::Module(module) => module.plain(),
            _ => self.tokens.clone(),
        }
    }

    fn keys(&self) -> Result<Keys> {
        let attribute: &Attribute = match &self.keys[..] {
            [] => return Ok(Keys::default()),
            [attribute] => attribute,
            [_, second, ..] => {
                let message: &str = "more than one #[builtin]: keep one";
                return Err(Error::new_spanned(second, message));
            }
        };
        let keys: Keys = match attribute.meta {
            Meta::Path(_) => Keys::default(),
            _ => attribute.parse_args()?,
        };
        if keys.on_load.is_some() || keys.complete || keys.krate.is_some() {
            let message: &str = "`on_load`, `complete` and `crate` are for the whole builtin: \
                                 move them to the outermost module";
            return Err(Error::new_spanned(attribute, message));
        }
        Ok(keys)
    }

    /// Gives a subcommand as it is to be compiled, and an expression for its signature.
    fn expand(&self, context: &Context<'_>, keys: &Keys) -> Result<(TokenStream, TokenStream)> {
        if let Kind::Module(module) = &self.kind {
            return Ok((module.expand(context, keys)?, module.signature()));
        }
        let function: Function = syn::parse2(self.tokens.clone())?;
        Ok((
            self.plain(),
            signature::of_function(context, keys, &function)?,
        ))
    }
}
