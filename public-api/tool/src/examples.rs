//! Finds the public items whose documentation has no example.

use anyhow::{Context, Result, ensure};
use public_api::{PublicApi, PublicItem};
use serde_json::Value;
use std::fs;
use std::path::Path;

/// The place and the signature of each.
pub fn missing(api: &PublicApi, json: &str) -> Result<Vec<String>> {
    let documentation: Value = serde_json::from_slice(&fs::read(json)?)?;
    let index: &Value = documentation.get("index").context("no index in the JSON")?;
    let entry = |id: u32| -> &Value { &index[id.to_string()] };
    let needs_example = |item: &&PublicItem| -> bool {
        let parent: &Value = item.parent_id().map_or(&Value::Null, |id| entry(id.0));
        !is_exempt(entry(item.id().0), parent)
    };
    let items: Vec<&PublicItem> = api.items().filter(needs_example).collect();
    ensure!(items.len() >= 100, "only {} items are found", items.len());

    let lacking = items
        .into_iter()
        .filter(|item| !has_example(&docs(entry(item.id().0))));
    let describe = |item: &PublicItem| -> String {
        let span: &Value = &entry(item.id().0)["span"];
        let file: &str = span["filename"].as_str().unwrap_or("?");
        format!("{file}:{}: {item}", span["begin"][0])
    };
    Ok(lacking.map(describe).collect())
}

fn is_exempt(item: &Value, parent: &Value) -> bool {
    let is = |entry: &Value, kind: &str| entry["inner"].get(kind).is_some();
    let block: &Value = &parent["inner"]["impl"];
    let is_trait_member: bool = is(parent, "trait") || !block["trait"].is_null();
    let is_raw: bool = block["for"]["resolved_path"]["path"] == "RawVariable";
    // Modules and `impl` blocks only hold items.
    let kinds: [&str; 5] = ["module", "impl", "struct_field", "variant", "assoc_const"];
    is_trait_member || is_raw || kinds.iter().any(|kind| is(item, kind))
}

fn docs(item: &Value) -> String {
    let own: Option<String> = item["docs"].as_str().map(String::from);
    own.or_else(|| docs_of_reexport(item)).unwrap_or_default()
}

/// A procedural macro is documented on a `pub use` in a private module. The HTML
/// shows that text, but the JSON has only the outer `pub use module::name`.
fn docs_of_reexport(item: &Value) -> Option<String> {
    let (module, name) = item["inner"]["use"]["source"].as_str()?.split_once("::")?;
    let outer: &Path = Path::new(item["span"]["filename"].as_str()?);
    let source: String = fs::read_to_string(outer.with_file_name(format!("{module}.rs"))).ok()?;
    let lines: Vec<&str> = source.lines().collect();
    let ending: String = format!("::{name};");
    let is_use = |line: &&str| line.starts_with("pub use ") && line.ends_with(&ending);
    let above = lines[..lines.iter().position(is_use)?].iter().rev();
    let mut comment: Vec<&str> = above.map_while(|line| line.strip_prefix("///")).collect();
    comment.reverse();
    Some(comment.join("\n"))
}

/// Every other fence opens a block, and one without a language is Rust.
fn has_example(docs: &str) -> bool {
    let fences = docs
        .lines()
        .filter_map(|line| line.trim().strip_prefix("```"));
    fences
        .step_by(2)
        .any(|tags| ["", "rust", "no_run", "rust,no_run"].contains(&tags))
}
