//! Gives the item back as the compiler accepts it.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// Removes `#[opt]`, `#[long]`, `#[default]` and doc comments from a function's parameters.
/// It works on tokens, so that it also serves an item that does not parse.
pub fn without_our_attributes(item: TokenStream) -> TokenStream {
    let mut trees: Vec<TokenTree> = Vec::new();
    let mut is_function: bool = false;
    for tree in item {
        is_function |= matches!(&tree, TokenTree::Ident(word) if word == "fn");
        match &tree {
            TokenTree::Group(list) if is_function && list.delimiter() == Delimiter::Parenthesis => {
                let mut stripped: Group = Group::new(list.delimiter(), strip(list.stream()));
                stripped.set_span(list.span());
                trees.push(stripped.into());
            }
            _ => trees.push(tree),
        }
    }
    trees.into_iter().collect()
}

fn strip(parameters: TokenStream) -> TokenStream {
    let mut kept: Vec<TokenTree> = Vec::new();
    for tree in parameters {
        let follows_hash: bool =
            matches!(kept.last(), Some(TokenTree::Punct(sign)) if sign.as_char() == '#');
        match &tree {
            TokenTree::Group(attribute) if follows_hash && is_ours(attribute) => drop(kept.pop()),
            _ => kept.push(tree),
        }
    }
    kept.into_iter().collect()
}

fn is_ours(attribute: &Group) -> bool {
    match attribute.stream().into_iter().next() {
        Some(TokenTree::Ident(name)) => ["doc", "opt", "long", "default"]
            .iter()
            .any(|ours| name == ours),
        // The `$attribute:meta` of a `macro_rules!`.
        Some(TokenTree::Group(fragment)) => is_ours(&fragment),
        _ => false,
    }
}
