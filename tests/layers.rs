//! The imports within `bash-builtins` point one way.
//!
//! Only paths count: a call of a method names no file.

mod layers {
    pub mod imports;
}
mod sources;

use layers::imports::{Graph, SOURCES, graph};
use std::collections::{BTreeMap, BTreeSet};

/// Each paragraph of `mod` lines in lib.rs is a layer, from the lowest up.
fn layer_of_each_module() -> BTreeMap<String, usize> {
    let root = std::fs::read_to_string(format!("{SOURCES}/lib.rs")).unwrap();
    let mut layers = BTreeMap::new();
    for (layer, paragraph) in root.split("\n\n").enumerate() {
        let lines = paragraph
            .lines()
            .map(|line| line.trim_start_matches("pub "));
        let names = lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
        layers.extend(names.map(|name| (name.to_owned(), layer)));
    }
    layers
}

fn top(module: &str) -> &str {
    module.split("::").next().unwrap()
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
    assert!(graph["builtin::args"].contains("builtin::getopt"));
    assert!(graph[""].contains("plugin::completion::grammar"));
    let layers = layer_of_each_module();
    let in_order = ["error", "boundary", "store", "plugin"].map(|module| layers[module]);
    assert!(in_order.is_sorted_by(|lower, higher| lower < higher));
}

#[test]
fn a_cycle_is_noticed() {
    let edges = BTreeSet::from([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]);
    assert_eq!(circular(&edges), ["a -> b", "b -> c", "c -> a"]);
}

#[test]
fn no_import_points_to_a_higher_layer() {
    let (graph, layers) = (graph(), layer_of_each_module());
    // What the root itself defines is above every layer.
    let layer = |module: &str| layers.get(top(module)).copied().unwrap_or(usize::MAX);
    let upward: Vec<_> = edges(&graph)
        .filter(|(from, to)| layer(to) > layer(from))
        .collect();
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn files_form_no_cycle() {
    let found = circular(&edges(&graph()).collect());
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn top_level_modules_form_no_cycle() {
    let graph = graph();
    let between = edges(&graph).map(|(from, to)| (top(from), top(to)));
    let found = circular(&between.filter(|(from, to)| from != to).collect());
    assert!(found.is_empty(), "{found:#?}");
}
