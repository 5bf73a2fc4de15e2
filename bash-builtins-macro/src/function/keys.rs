//! What stands between the parentheses of `#[builtin(...)]`.

use crate::attributes;
use crate::pairs::{self, value};
use proc_macro2::{Ident, Span};
use std::num::NonZeroU8;
use syn::parse::{Parse, ParseStream};
use syn::{Error, ExprPath, LitChar, LitInt, LitStr, Path, Result, Token};

#[derive(Default)]
pub struct Keys {
    pub name: Option<LitStr>,
    pub usage: Option<LitStr>,
    pub on_load: Option<ExprPath>,
    pub krate: Option<Path>,
    pub complete: bool,
    pub error_status: Option<u8>,
    pub output_letter: Option<u8>,
    pub pass_help: Option<Span>,
}

const EXPECTED: &str = "expected one of: `name = \"...\"`, `on_load = path`, `complete`, `usage = \"...\"`, \
                        `error_status = 2`, `output_opt = 'o'`, `pass_help`, `crate = path`";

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
                "error_status" => keys.error_status = value(input, &key, "2", failure_status)?,
                "output_opt" => {
                    let literal: Option<LitChar> = value(input, &key, "'o'", Parse::parse)?;
                    keys.output_letter = literal.as_ref().map(attributes::letter).transpose()?;
                }
                "complete" | "pass_help" if input.peek(Token![=]) => {
                    return Err(input.error(format!("write `{key}` alone")));
                }
                "pass_help" => keys.pass_help = Some(key.span()),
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

fn failure_status(input: ParseStream<'_>) -> Result<u8> {
    let literal: LitInt = input.parse()?;
    literal.base10_parse().map(NonZeroU8::get)
}
