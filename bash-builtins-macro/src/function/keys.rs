//! What stands between the parentheses of `#[builtin(...)]`.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, ExprPath, LitStr, Path, Result, Token};

#[derive(Default)]
pub struct Keys {
    pub name: Option<LitStr>,
    pub usage: Option<LitStr>,
    pub on_load: Option<ExprPath>,
    pub krate: Option<Path>,
    pub complete: bool,
}

const EXPECTED: &str = "expected one of: `name = \"...\"`, `on_load = path`, `complete`, `usage = \"...\"`, `crate = path`";

impl Parse for Keys {
    fn parse(input: ParseStream<'_>) -> Result<Keys> {
        let mut keys: Keys = Keys::default();
        let mut seen: Vec<Ident> = Vec::new();
        while !input.is_empty() {
            let key: Ident = input
                .call(Ident::parse_any)
                .map_err(|error| Error::new(error.span(), EXPECTED))?;
            if seen.contains(&key) {
                return Err(Error::new(
                    key.span(),
                    format!("`{key}` is given twice: remove one"),
                ));
            }
            match key.to_string().as_str() {
                "name" => keys.name = value(input, &key, "\"my-tool\"", Parse::parse)?,
                "usage" => keys.usage = value(input, &key, "\"name [-x] file\"", Parse::parse)?,
                "on_load" => keys.on_load = value(input, &key, "path::to::function", Parse::parse)?,
                "crate" => {
                    keys.krate = value(
                        input,
                        &key,
                        "path::to::bash_builtins",
                        Path::parse_mod_style,
                    )?
                }
                "complete" if input.peek(Token![=]) => {
                    return Err(input.error("write `complete` alone"));
                }
                "complete" => keys.complete = true,
                _ => return Err(Error::new(key.span(), EXPECTED)),
            }
            seen.push(key);
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(keys)
    }
}

fn value<T>(
    input: ParseStream<'_>,
    key: &Ident,
    example: &str,
    parse: fn(ParseStream<'_>) -> Result<T>,
) -> Result<Option<T>> {
    let message: String = format!("write `{key} = {example}`");
    input
        .parse::<Token![=]>()
        .map_err(|_| Error::new(key.span(), &message))?;
    parse(input)
        .map(Some)
        .map_err(|error| Error::new(error.span(), message))
}
