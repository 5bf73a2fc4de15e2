//! `new`, inside a workspace.

use std::fs;
use std::path::Path;

use crate::support::{Outcome, Project, TOOL};

fn workspace(manifest: &str) -> Project {
    let project = Project::empty();
    project.write("Cargo.toml", manifest);
    project.write("crates/app/Cargo.toml", "[package]\nname = 'app'\n");
    project.write("crates/app/src/lib.rs", "");
    project
}

/// The packages that cargo finds from `folder`, without a complaint about ours.
fn members(project: &Project, folder: &str) -> String {
    let mut cargo = project.command(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1"]);
    let outcome = Outcome::of(cargo.current_dir(project.path(folder))).succeeds();
    assert!(!outcome.stderr.contains("profiles"), "{}", outcome.stderr);
    let metadata = cargo_metadata::MetadataCommand::parse(outcome.stdout).unwrap();
    let mut names: Vec<_> = metadata.packages.iter().map(|p| p.name.as_str()).collect();
    names.sort_unstable();
    names.join(" ")
}

#[test]
fn the_crate_joins_and_the_rest_of_the_manifest_stays() {
    for (before, folder, after) in [
        ("members = ['crates/*']", "crates/hello", None),
        ("members = ['./crates/*/']", "crates/../crates/hello", None),
        ("members = ['crates/app', 'hello']", "hello", None),
        (
            "members = ['crates/*'] # all",
            "bash/hello",
            Some("members = [\"bash/hello\", 'crates/*'] # all"),
        ),
        (
            "members = ['crates/*']",
            "crates/app/hello",
            Some("members = ['crates/*', \"crates/app/hello\"]"),
        ),
        (
            "members = [\n  'crates/app', # main\n]",
            "hello",
            Some("members = [\n  'crates/app', # main\n  \"hello\",\n]"),
        ),
        (
            "members = [\r\n\t'crates/app'\r\n]\r",
            "hello",
            Some("members = [\r\n\t'crates/app',\r\n\t\"hello\"\r\n]\r"),
        ),
        (
            "members = [\n  # main\n  'crates/app',\n]",
            "bash/hello",
            Some("members = [\n  \"bash/hello\",\n  # main\n  'crates/app',\n]"),
        ),
    ] {
        let end = if before.contains('\r') { "\r\n" } else { "\n" };
        let manifest = |members: &str| format!("[workspace]{end}{members}\n");
        let project = workspace(&manifest(before));
        let outcome = project.tool(&["new", folder]).succeeds().says("Joined");
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
        assert_eq!(
            project.read("Cargo.toml"),
            manifest(after.unwrap_or(before))
        );
        assert_eq!(members(&project, ""), "app hello", "{before}");
        assert_eq!(members(&project, folder), "app hello", "{before}");
        assert!(!project.path(folder).join(".github").exists());
    }
}

#[test]
fn a_workspace_without_members_gets_the_list() {
    let project = Project::empty();
    project.write("Cargo.toml", "[workspace]\n");
    project.tool(&["new", "plugins/hello"]).succeeds();
    assert_eq!(members(&project, ""), "hello");
}

#[test]
fn a_member_inherits_what_one_from_cargo_new_does_and_runs() {
    let project = workspace(
        "[workspace]\nresolver = '2'\nmembers = ['crates/*']\n\
         [workspace.package]\nversion = '3.1.0'\nedition = '2021'\nauthors = ['A <a@example.org>']\n\
         [workspace.lints.rust]\nunsafe_code = 'forbid'\nmissing_docs = 'deny'\n",
    );
    project.tool(&["new", "crates/hello"]).succeeds();
    let mut cargo = project.command(env!("CARGO"));
    Outcome::of(cargo.args(["new", "--lib", "--vcs=none", "crates/plain"])).succeeds();
    let inherited = |name: &str| {
        let code = format!("grep 'workspace = true' crates/{name}/Cargo.toml | sort");
        project.shell(&code).stdout
    };
    assert_eq!(inherited("hello").lines().count(), 4);
    assert_eq!(inherited("hello"), inherited("plain"));

    // The same versions as the SDK's own, which cargo has already downloaded.
    let lock = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("Cargo.lock");
    fs::copy(lock, project.path("Cargo.lock")).unwrap();
    let built = Path::new(env!("CARGO_TARGET_TMPDIR")).join("new-crate");
    let mut tool = project.command(TOOL);
    tool.args(["run", "--offline", "-p", "hello", "-c", "hello"]);
    Outcome::of(tool.env("CARGO_TARGET_DIR", built)).prints("Hello, world!\n");
}

#[test]
fn what_a_builtin_cannot_have_is_not_inherited() {
    let project = workspace(
        "[workspace]\nmembers = ['crates/*']\n\
         [workspace.package]\nedition = '2015'\nrust-version = '1.70'\npublish = true\n",
    );
    project.tool(&["new", "crates/hello"]).succeeds();
    assert!(
        !project
            .read("crates/hello/Cargo.toml")
            .contains("workspace")
    );
    assert_eq!(members(&project, ""), "app hello");
}

#[test]
fn an_excluded_crate_and_one_inside_a_plain_package_stand_alone() {
    for manifest in [
        "[workspace]\nmembers = ['crates/*']\nexclude = ['crates/hello']\n",
        "[workspace]\nexclude = ['crates']\n",
        "[package]\nname = 'outer'\n[lib]\npath = 'lib.rs'\n",
    ] {
        let project = workspace(manifest);
        project.tool(&["new", "crates/hello"]).succeeds();
        assert_eq!(project.read("Cargo.toml"), manifest);
        assert_eq!(members(&project, "crates/hello"), "hello");
        assert!(project.read("crates/hello/Cargo.toml").contains("[profile"));
    }
}

#[test]
fn a_profile_that_aborts_is_named() {
    let project = workspace(
        "[workspace]\nmembers = ['crates/*']\n\
         [profile]\ndev.panic = 'unwind'\nrelease = { panic = 'abort' }\n",
    );
    project.write(
        ".cargo/config.toml",
        "build.rustflags = ['-C', 'panic=abort']\n[profile.small]\npanic = 'abort'\n",
    );
    let mut tool = project.command(TOOL);
    tool.env_remove("RUSTFLAGS")
        .env_remove("CARGO_ENCODED_RUSTFLAGS");
    let outcome = (Outcome::of(tool.args(["new", "crates/hello"])).succeeds())
        .says("warning: cargo's rustflags")
        .says("warning: [profile.release] in ")
        .says("warning: [profile.small] in ")
        .says("has `panic = \"abort\"`");
    assert_eq!(outcome.stderr.matches("warning").count(), 3);
}

#[test]
fn a_crate_that_would_break_the_workspace_is_not_made() {
    let manifest = "[workspace]\nmembers = ['crates/*']\n";
    let project = workspace(manifest);
    for (folder, complaint) in [
        ("other/app", "two packages named `app`"),
        ("crates/group/hello", "crates/group/Cargo.toml"),
    ] {
        project.tool(&["new", folder]).fails_with(complaint);
        assert_eq!(project.read("Cargo.toml"), manifest);
        assert_eq!(project.list(""), ["Cargo.toml", "crates"]);
        assert_eq!(project.list("crates"), ["app"]);
    }
    project.write("Cargo.toml", "[workspace");
    project.tool(&["new", "hello"]).fails_with("cannot read");
    assert_eq!(project.list(""), ["Cargo.toml", "crates"]);
}
