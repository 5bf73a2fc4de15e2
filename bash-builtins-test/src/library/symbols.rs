//! Finds the builtins among a library's exports.

use std::fs;
use std::path::Path;

use object::{BinaryFormat, Object, ObjectKind, ObjectSymbol, SymbolKind};

use crate::error::{Context, Result, bail};

pub(super) fn builtins(path: &Path) -> Result<Vec<String>> {
    let shown = path.display();
    let bytes = fs::read(path).context(format_args!("cannot read {shown}"))?;
    let file =
        object::File::parse(&*bytes).context(format_args!("{shown} is no shared library"))?;
    if file.kind() == ObjectKind::Relocatable {
        bail!("{shown} is no shared library: it is not linked");
    }
    let (symbols, prefix) = match file.format() {
        BinaryFormat::MachO => (file.symbols(), "_"),
        _ => (file.dynamic_symbols(), ""),
    };
    let mut names: Vec<String> = symbols
        .filter(|symbol| symbol.is_global() && !symbol.is_undefined())
        // A function may be called `new_struct` too.
        .filter(|symbol| symbol.kind() != SymbolKind::Text)
        .filter_map(|symbol| {
            symbol
                .name()
                .ok()?
                .strip_prefix(prefix)?
                .strip_suffix("_struct")
        })
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect();
    names.sort();
    names.dedup();
    Ok(names)
}
