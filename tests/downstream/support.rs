//! Makes packages of the fixtures.

use crate::scratch::{REPOSITORY, Workspace, path_to};
use bash_builtins_test::{Bash, Library};
use std::path::{Path, PathBuf};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(REPOSITORY)
        .join("tests/downstream/fixtures")
        .join(name)
}

/// The usual line under `[dependencies]`.
pub fn sdk() -> String {
    format!("bash-builtins = {{ {} }}", path_to("bash-builtins"))
}

pub fn add_cdylib(workspace: &Workspace, name: &str, edition: u32, source: &str, dependency: &str) {
    let source = fixture(source);
    let rest =
        format!("[lib]\npath = {source:?}\ncrate-type = ['cdylib']\n[dependencies]\n{dependency}");
    workspace.package(name, edition, &rest);
}

pub fn bash_with(library: &Library) -> Bash {
    Bash::bare().load(library)
}

/// Runs `cargo test`, and makes sure that it has found the tests.
#[track_caller]
pub fn assert_tests_pass(workspace: &Workspace, package: &str, count: usize) -> String {
    let printed = workspace.cargo(&format!("test --package {package}"));
    assert!(
        printed.contains(&format!("ok. {count} passed")),
        "{printed}"
    );
    printed
}

pub fn assert_clippy_is_silent(workspace: &Workspace) {
    workspace.cargo("clippy --workspace --all-targets -- -D warnings");
}
