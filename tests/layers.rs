//! The imports within `bash-builtins` point one way, and the files of the tools form
//! no cycle either.
//!
//! Only paths count here. `upward_calls` checks the calls that name no file.

mod layers {
    pub mod imports;
    mod upward_calls;
}
mod sources;

use layers::imports::{Graph, SOURCES, graph, graph_of};
use std::collections::{BTreeMap, BTreeSet};

/// Each paragraph of `mod` lines in the file is a layer, from the lowest up.
fn layer_of_each_module(file: &str) -> BTreeMap<String, usize> {
    let root = std::fs::read_to_string(format!("{SOURCES}/{file}")).unwrap();
    let mut layers = BTreeMap::new();
    for (layer, paragraph) in root.split("\n\n").enumerate() {
        let lines = paragraph.lines().filter_map(|line| line.split_once("mod "));
        let names = lines.filter_map(|(_, name)| name.strip_suffix(';'));
        layers.extend(names.map(|name| (name.to_owned(), layer)));
    }
    layers
}

/// The modules whose own modules are in layers, from the crate's root down.
const LAYERED: [(&str, &str); 4] = [
    ("", "lib.rs"),
    ("api", "api/mod.rs"),
    ("unsafe_core", "unsafe_core/mod.rs"),
    ("unsafe_core::interpose", "unsafe_core/interpose/mod.rs"),
];

/// The layer of a module in lib.rs, then that within its folder, and so on.
fn layers() -> impl Fn(&str) -> Vec<usize> {
    let tables = BTreeMap::from(LAYERED.map(|(module, file)| (module, layer_of_each_module(file))));
    move |module| {
        let path: Vec<&str> = module.split("::").collect();
        let layer_at = |depth: usize| {
            let table = tables.get(&*path[..depth].join("::"))?;
            // What a `mod.rs` itself defines is above every layer in it.
            let name = path.get(depth).filter(|name| !name.is_empty());
            Some(name.map_or(usize::MAX, |name| table[*name]))
        };
        (0..=path.len()).map_while(layer_at).collect()
    }
}

/// As `api::plugin`, for all below it.
fn part(module: &str) -> &str {
    let end = module.match_indices("::").nth(1);
    &module[..end.map_or(module.len(), |(at, _)| at)]
}

/// Without the root, which only re-exports.
fn edges(graph: &Graph) -> impl Iterator<Item = (&str, &str)> {
    let modules = graph.iter().filter(|(from, _)| !from.is_empty());
    modules.flat_map(|(from, targets)| targets.iter().map(move |to| (&**from, &**to)))
}

/// The edges that lie on a cycle.
fn circular(edges: &BTreeSet<(&str, &str)>) -> Vec<String> {
    let leads_back = |&&(start, first): &&(&str, &str)| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![first]);
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                pending.extend(
                    edges
                        .iter()
                        .filter(|edge| edge.0 == node)
                        .map(|edge| edge.1),
                );
            }
        }
        seen.contains(start)
    };
    let found = edges.iter().filter(leads_back);
    found.map(|(from, to)| format!("{from} -> {to}")).collect()
}

#[test]
fn the_imports_and_layers_are_found() {
    let graph = graph();
    let count = edges(&graph).count();
    assert!(count >= 250, "only {count} imports are found");
    assert!(graph["v0_4_1::args"].contains("unsafe_core::bash::getopt"));
    assert!(graph[""].contains("api::plugin::completion::grammar"));
    let in_order = [
        "error",
        "unsafe_core::frame",
        "unsafe_core::interpose::signals",
        "unsafe_core::interpose::threads",
        "unsafe_core::call",
        "v0_4_1",
        "api::var",
        "api::plugin",
    ]
    .map(layers());
    assert!(in_order.is_sorted_by(|lower, higher| lower < higher));
}

#[test]
fn a_cycle_is_noticed() {
    let edges = BTreeSet::from([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]);
    assert_eq!(circular(&edges), ["a -> b", "b -> c", "c -> a"]);
}

#[test]
fn no_import_points_to_a_higher_layer() {
    let (graph, layer) = (graph(), layers());
    let upward: Vec<_> = edges(&graph)
        .filter(|(from, to)| layer(to) > layer(from))
        .collect();
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn files_form_no_cycle() {
    for folder in [
        "bash-builtins/src",
        "bash-builtins-macro/src",
        "bash-builtins-test/src",
        "cargo-builtin/src",
    ] {
        let graph = graph_of(folder);
        assert!(edges(&graph).count() >= 20, "too few imports in {folder}");
        let found = circular(&edges(&graph).collect());
        assert!(found.is_empty(), "in {folder}: {found:#?}");
    }
}

#[test]
fn parts_form_no_cycle() {
    let graph = graph();
    let between = edges(&graph).map(|(from, to)| (part(from), part(to)));
    let found = circular(&between.filter(|(from, to)| from != to).collect());
    assert!(found.is_empty(), "{found:#?}");
}
