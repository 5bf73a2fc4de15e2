//! What depends on the linker holds with the default one, and with GNU ld.

use super::support::*;
use crate::scratch::{Workspace, built_library};
use bash_builtins_test::{Bash, Library};
use std::process::Command;

const FUNCTIONS: [&str; 6] = ["json::get", "my-tool", "my.tool", ":args", "db:get", "7z"];
const TYPES: [&str; 6] = [
    "json::set",
    "my-type",
    "my.type",
    ":usage",
    "db:set",
    "2to3",
];

/// Two packages of one source: `NAME_default` and `NAME_gnu`.
fn for_both_linkers(
    name: &str,
    source: &str,
    link_arguments: &[String],
) -> (Workspace, [String; 2]) {
    let packages = ["default", "gnu"].map(|linker| format!("{name}_{linker}"));
    let workspace = Workspace::new(name, &packages);
    // Unlike `-C linker-features=-lld`, this is stable on every target, and
    // leaves the dependencies as they were built.
    for (package, choice) in packages.iter().zip([None, Some("-fuse-ld=bfd")]) {
        add_cdylib(&workspace, package, 2024, source, &sdk());
        let arguments = link_arguments.iter().map(String::as_str).chain(choice);
        let lines: String = arguments
            .flat_map(|a| ["cargo::rustc-link-arg=", a, "\n"])
            .collect();
        let script = format!("fn main() {{ print!(\"{{}}\", {lines:?}) }}");
        workspace.write(&format!("{package}/build.rs"), &script);
    }
    (workspace, packages)
}

fn assert_names_work(library: &Library) {
    let mut names = [FUNCTIONS, TYPES].concat();
    names.sort();
    assert_eq!(library.builtins(), names);

    let bash = Bash::bare().env("LIBRARY", library.path());
    for name in names {
        let farewell = match TYPES.contains(&name) {
            true => format!("dropped {name}\n"),
            false => String::new(),
        };
        let cycle = format!("enable -f \"$LIBRARY\" {name}; {name}; enable -d {name}\n");
        bash.run(format!("{cycle}{cycle}compgen -b {name}"))
            .stdout(format!("{name}\n{farewell}").repeat(2))
            .stderr("")
            .status(1);
    }
}

#[test]
fn names_need_not_be_identifiers() {
    let (workspace, packages) = for_both_linkers("names", "names.rs", &[]);
    workspace.cargo("build --workspace");
    let [default, gnu] = packages.map(|package| built_library("debug", &package));
    let contents = std::fs::read(gnu.path()).unwrap();
    let signature = b"Linker: LLD";
    assert!(
        !contents
            .windows(signature.len())
            .any(|part| part == signature)
    );
    assert_names_work(&default);
    assert_names_work(&gnu);
}

#[test]
fn the_exports_survive_lto_and_stripping() {
    let (workspace, packages) = for_both_linkers("optimised", "names.rs", &[]);
    workspace.cargo("build --workspace --release");
    for package in packages {
        assert_names_work(&built_library("release", &package));
    }
}

#[test]
fn a_test_executable_may_link_a_shared_library() {
    let folder = concat!(env!("CARGO_TARGET_TMPDIR"), "/writer");
    std::fs::create_dir_all(folder).unwrap();
    let compiled = Command::new("cc")
        .args(["-shared", "-fPIC", "-o", &format!("{folder}/libwriter.so")])
        .arg(fixture("writer.c"))
        .status();
    assert!(compiled.expect("cc starts").success());

    let arguments = [format!("-L{folder}"), format!("-Wl,-rpath,{folder}")];
    let (workspace, packages) = for_both_linkers("linked", "shared_library.rs", &arguments);
    for package in packages {
        assert_tests_pass(&workspace, &package, 1);
    }
}
