//! What stands between the parentheses of `#[builtin(...)]`.

use crate::pairs::{self, value};
use proc_macro2::Ident;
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
            let key: Ident = pairs::key(input, EXPECTED)?;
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
            pairs::separator(input)?;
        }
        pairs::text(&keys.usage)?;
        Ok(keys)
    }
}
