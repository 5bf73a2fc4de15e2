//! The macros work wherever they are called, and whatever the SDK is called.

use super::support::*;
use crate::scratch::{Workspace, built_library, path_to};

fn renamed(package: &str) -> Workspace {
    let workspace = Workspace::new(package, &[package]);
    let path = path_to("bash-builtins");
    let dependency = format!("sdk = {{ package = 'bash-builtins', {path} }}");
    add_cdylib(&workspace, package, 2021, "all_macros.rs", &dependency);
    workspace
}

/// The package knows the SDK only through a crate with this source.
fn behind_facade(package: &str, source: &str, facade_source: &str) -> Workspace {
    let facade = format!("{package}_facade");
    let workspace = Workspace::new(package, &[package, &facade]);
    workspace.package(&facade, 2024, &format!("[dependencies]\n{}", sdk()));
    workspace.write(&format!("{facade}/src/lib.rs"), facade_source);
    let dependency = format!("sdk = {{ package = '{facade}', path = '../{facade}' }}");
    add_cdylib(&workspace, package, 2024, source, &dependency);
    workspace
}

#[test]
fn the_dependency_may_be_renamed() {
    renamed("renamed").cargo("build");
    bash_with(&built_library("debug", "renamed")).transcript(fixture("all_macros.txt"));
}

#[test]
fn they_may_be_called_through_a_facade() {
    behind_facade("called", "all_macros.rs", "pub use bash_builtins::*;").cargo("build");
    bash_with(&built_library("debug", "called")).transcript(fixture("all_macros.txt"));
}

#[test]
fn they_may_be_imported_from_a_facade() {
    let facade = "pub use bash_builtins as inner;";
    behind_facade("imported", "imported_macros.rs", facade).cargo("build");
    let bash = bash_with(&built_library("debug", "imported"));
    bash.run("ask -a yes").stdout("yes\n").status(0);
}

#[test]
#[ignore = "needs clippy"]
fn clippy_finds_nothing_in_their_code() {
    assert_clippy_is_silent(&renamed("linted_macros"));
}
