//! A program for bash-builtins 0.4.1 needs only its dependency line changed.

use super::support::*;
use crate::scratch::{Workspace, built_library};

const EDITIONS: [u32; 3] = [2018, 2021, 2024];

fn in_each_edition(name: &str) -> Workspace {
    let packages = EDITIONS.map(|edition| format!("{name}_{edition}"));
    let workspace = Workspace::new(name, &packages);
    for (package, edition) in packages.iter().zip(EDITIONS) {
        add_cdylib(&workspace, package, edition, "legacy/lib.rs", &sdk());
    }
    workspace
}

#[test]
fn it_builds_and_runs_in_each_edition() {
    in_each_edition("legacy").cargo("build --workspace");
    for edition in EDITIONS {
        let library = built_library("debug", &format!("legacy_{edition}"));
        bash_with(&library).transcript(fixture("legacy/transcript.txt"));
    }
}

#[test]
#[ignore = "needs clippy"]
fn clippy_finds_nothing_in_any_edition() {
    assert_clippy_is_silent(&in_each_edition("linted_legacy"));
}

#[test]
fn its_unit_tests_run_outside_bash() {
    let workspace = Workspace::new("unit_tests", &["no_symbols"]);
    add_cdylib(&workspace, "no_symbols", 2018, "legacy/lib.rs", &sdk());
    let printed = assert_tests_pass(&workspace, "no_symbols", 4);
    assert!(printed.contains("warning: outside bash\n"), "{printed}");
}

#[test]
fn its_unit_tests_may_define_symbols_of_bash() {
    let workspace = Workspace::new("own_symbols", &["own_symbols"]);
    add_cdylib(&workspace, "own_symbols", 2024, "own_symbols.rs", &sdk());
    assert_tests_pass(&workspace, "own_symbols", 3);
}
