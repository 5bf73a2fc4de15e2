use std::fs;
use std::path::Path;

use crate::support::{Outcome, Project, TOOL, bashes};

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

#[test]
fn the_new_crate_runs_and_passes_the_check() {
    let project = Project::empty();
    project.tool(&["new", "My-tool"]).succeeds();
    assert!(
        project
            .read("My-tool/README.md")
            .contains("/My-tool.bash\n")
    );
    let workflow = project.read("My-tool/.github/workflows/ci.yml");
    assert!(workflow.contains("VERSION: ${{ matrix.bash }}\n"));
    // The same versions as the workspace's, which cargo has already downloaded.
    fs::copy(
        checkout().join("Cargo.lock"),
        project.path("My-tool/Cargo.lock"),
    )
    .unwrap();
    let built = Path::new(env!("CARGO_TARGET_TMPDIR")).join("new-crate");
    let tool = |arguments: &[&str]| {
        let mut command = project.command(TOOL);
        command
            .current_dir(project.path("My-tool/src"))
            .env("CARGO_TARGET_DIR", &built);
        Outcome::of(command.args(arguments).arg("--offline"))
    };
    for bash in &bashes() {
        let outcome = tool(&[
            "run",
            "--bash",
            bash,
            "-c",
            "My-tool; My-tool -v x you; echo $x",
        ]);
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
        outcome.prints("Hello, world!\nHello, you!\n");
        tool(&["check", "--bash", bash])
            .succeeds()
            .says("builtins: My-tool\n");
    }

    // The SDK's symbols are weak, so only the tool's own list can tell that one is needed.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let lacking = crate::support::bash_with_renamed("builtin_warning", "Builtin_warning");
        project.write("lacking", lacking);
        tool(&["check", "--bash", "../../lacking"]).fails_with("missing symbol: builtin_warning\n");
        tool(&["run", "--bash", "../../lacking", "-c", ":"]).fails_with("builtin_warning");
    }
}

#[test]
fn the_sdk_is_where_the_tool_came_from() {
    let project = Project::empty();
    project.tool(&["new", "built-here"]).succeeds();
    let path = checkout().join("bash-builtins");
    let line = format!("bash-builtins = {{ path = {path:?} }}");
    assert!(project.read("built-here/Cargo.toml").contains(&line));

    project.write("root/bin/cargo-builtin", fs::read(TOOL).unwrap());
    let version = env!("CARGO_PKG_VERSION");
    let key = format!("cargo-builtin {version} (git+file:///sdk?branch=next#abc123)");
    project.write(
        "root/.crates2.json",
        format!(r#"{{"installs": {{"{key}": {{}}}}}}"#),
    );
    let mut installed = project.command(project.path("root/bin/cargo-builtin"));
    Outcome::of(installed.args(["new", "from-git"])).succeeds();
    let line = r#"bash-builtins-test = { git = "file:///sdk", rev = "abc123" }"#;
    assert!(project.read("from-git/Cargo.toml").contains(line));
}

#[test]
fn the_sdk_can_be_chosen() {
    let project = Project::empty();
    project
        .tool(&["new", "a", "--sdk", "file:///sdk"])
        .succeeds();
    assert!(
        project
            .read("a/Cargo.toml")
            .contains(r#"bash-builtins = { git = "file:///sdk" }"#)
    );

    for package in ["bash-builtins", "bash-builtins-test"] {
        project.write(&format!("\"{{{{name}}}}\"/{package}/Cargo.toml"), "");
    }
    project
        .tool(&["new", "b", "--sdk", "\"{{name}}\"/bash-builtins"])
        .succeeds();
    assert!(
        project
            .read("b/Cargo.toml")
            .contains(r#"/\"{{name}}\"/bash-builtins" }"#)
    );

    project
        .tool(&["new", "c", "--sdk", "missing"])
        .fails_with("neither a folder nor a URL");
    project
        .tool(&["new", "c", "--sdk", "a"])
        .fails_with("no checkout of the SDK");
    assert!(!project.path("c").exists());
}

#[test]
fn bad_names_and_existing_folders_are_refused() {
    let project = Project::empty();
    project.write("taken/file", "precious");
    for (name, complaint) in [
        ("taken", "already exists"),
        ("1st", "start with a letter"),
        ("a b", "start with a letter"),
        ("..", "start with a letter"),
        ("while", "reserved in bash"),
        ("match", "reserved in Rust"),
        ("bash-builtins", "reserved in Rust"),
        ("taken/file/below", "cannot create"),
    ] {
        project.tool(&["new", name]).fails_with(complaint);
    }
    assert_eq!(project.list(""), ["taken"]);
    assert_eq!(project.list("taken"), ["file"]);
}
