//! Reads rustdoc's JSON for `.ci/public-api`.

mod examples;

use anyhow::{Context, Result, bail};
use public_api::{Builder, PublicApi};
use std::env;

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [command, json] = &arguments[..] else {
        bail!("usage: list-public-api all|without-example FILE.json");
    };
    // Auto traits stay: to lose `Send` breaks users, and to gain it can break the shell.
    let api: PublicApi = Builder::from_rustdoc_json(json)
        .omit_blanket_impls(true)
        .build()
        .with_context(|| format!("cannot read {json}; does `public-api` know this rustdoc?"))?;
    let lines: Vec<String> = match command.as_str() {
        "all" => api.items().map(ToString::to_string).collect(),
        "without-example" => examples::missing(&api, json)?,
        _ => bail!("unknown command `{command}`"),
    };
    lines.iter().for_each(|line| println!("{line}"));
    Ok(())
}
