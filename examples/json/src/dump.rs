//! From a variable to JSON. The shell has no types, so every value is a string.

use bash_builtins::var::{Kind, Var};
use bash_builtins::{Error, Result, Shell};
use serde::{Serialize, Serializer};
use std::io::{self, BufWriter, Write};

pub fn dump(sh: &Shell, name: &str) -> Result<()> {
    let var: Var<'_> = sh.var(name);
    match var.kind()? {
        Some(Kind::Associative) => {
            let mut entries: Vec<(String, String)> = var.entries()?;
            // Bash's own order differs between its versions.
            entries.sort_unstable();
            print(sh, &Object(entries))
        }
        Some(Kind::Indexed) => print(sh, &var.get::<Vec<String>>()?.unwrap_or_default()),
        _ => match var.get::<String>()? {
            Some(text) => print(sh, &text),
            None => Err(Error::new(format!("{name}: not set"))),
        },
    }
}

struct Object(Vec<(String, String)>);

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

fn print(sh: &Shell, value: &impl Serialize) -> Result<()> {
    // serde_json writes each quote and comma on its own.
    let mut out = BufWriter::new(sh.stdout());
    serde_json::to_writer(&mut out, value).map_err(io::Error::from)?;
    writeln!(out)?;
    Ok(out.flush()?)
}
