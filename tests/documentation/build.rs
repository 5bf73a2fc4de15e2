//! Compiles the samples.

use super::sample::Sample;
use crate::scratch::{Workspace, built_library, path_to};
use bash_builtins_test::Library;

const ALLOCATOR: &str =
    "#[global_allocator] static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;";

/// Where the samples that are tests go.
pub const TESTS: &str = "sample_tests";

pub struct Built<'a> {
    pub workspace: Workspace,
    pub libraries: Vec<(Library, Vec<&'a Sample>)>,
}

pub fn build(samples: &[Sample]) -> Built<'_> {
    let (tests, others): (Vec<&Sample>, Vec<&Sample>) = samples.iter().partition(|s| s.is_test());
    let groups = pack(others);
    let names: Vec<String> = (0..groups.len()).map(|n| format!("samples_{n}")).collect();
    let workspace = Workspace::new("documentation", &[&names[..], &[TESTS.into()]].concat());

    let dependencies = format!(
        "[dependencies]\n\
         bash-builtins = {{ {}, features = ['anyhow', 'clap', 'log', 'serde', 'service'] }}\n\
         anyhow = '1'\n\
         log = '0.4'\n\
         clap = {{ version = '4', features = ['derive'] }}\n\
         serde = {{ version = '1', features = ['derive'] }}\n",
        path_to("bash-builtins")
    );
    for (name, group) in names.iter().zip(&groups) {
        let rest = format!("[lib]\ncrate-type = ['cdylib']\ntest = false\n{dependencies}");
        workspace.package(name, 2024, &rest);
        let has_allocator = group.iter().any(|sample| sample.sets_allocator());
        let allocator = if has_allocator { "" } else { ALLOCATOR };
        write_sources(&workspace, name, group, allocator);
    }
    let harness = path_to("bash-builtins-test");
    let rest = format!("{dependencies}bash-builtins-test = {{ {harness} }}");
    workspace.package(TESTS, 2024, &rest);
    write_sources(&workspace, TESTS, &tests, "");

    workspace.cargo("build --workspace --keep-going");
    let libraries = names.iter().map(|name| built_library("debug", name));
    Built {
        workspace,
        libraries: libraries.zip(groups).collect(),
    }
}

/// Few groups, none with two builtins of one name or with two allocators.
fn pack(samples: Vec<&Sample>) -> Vec<Vec<&Sample>> {
    let mut groups: Vec<Vec<&Sample>> = Vec::new();
    for sample in samples {
        let clashes = |other: &&Sample| {
            sample.sets_allocator() && other.sets_allocator()
                || other.builtins.iter().any(|n| sample.builtins.contains(n))
        };
        match groups.iter_mut().find(|group| !group.iter().any(clashes)) {
            Some(group) => group.push(sample),
            None => groups.push(vec![sample]),
        }
    }
    groups
}

fn write_sources(workspace: &Workspace, package: &str, samples: &[&Sample], extra: &str) {
    let mut root = format!("#![allow(unused, redundant_semicolons)]\n{extra}\n");
    for sample in samples {
        // The compiler's messages then end in the name of the document.
        let path = format!("{}/{}", sample.code.line, sample.code.file);
        workspace.write(&format!("{package}/src/{path}"), &sample.module());
        root += &format!("#[path = {path:?}] mod {};\n", sample.id());
    }
    workspace.write(&format!("{package}/src/lib.rs"), &root);
}
