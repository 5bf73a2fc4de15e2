//! `.ci/run` and `.ci/cross-tools` add real bashes, which takes minutes and the network.

use crate::support::{Outcome, Project, TOOL, bashes};

const STORE: &str = ".cache/cargo-builtin/bashes";

fn provide(project: &Project, name: &str) -> String {
    let bash = format!("{STORE}/{name}/bin/bash");
    project.write(&bash, format!("#!/bin/sh\nexec '{}' \"$@\"\n", bashes()[0]));
    project.write(&format!("{STORE}/{name}/recipe"), "Debian old []\n");
    project.path(&bash).display().to_string()
}

#[test]
fn bashes_are_listed_kept_and_removed() {
    let project = Project::empty();
    project.tool(&["bash", "list"]).prints("");
    let (old, _) = (provide(&project, "old"), provide(&project, "new"));
    project.write(&format!("{STORE}/foreign/file"), "precious");
    let version = project
        .shell(&format!(
            "{STORE}/old/bin/bash -c 'echo ${{BASH_VERSION%(*}}'"
        ))
        .stdout;

    project
        .tool(&["bash", "add", "--debian", "old"])
        .prints(&format!("{old}\n"));
    project
        .tool(&["bash", "add", "--debian", "new"])
        .fails_with("another bash is called `new`");
    for name in ["foreign", "..", "absent"] {
        project
            .tool(&["bash", "remove", "old", name])
            .fails_with("there is no bash");
    }
    project.tool(&["bash", "remove", "new", "new"]).succeeds();
    project
        .tool(&["bash", "list"])
        .prints(&format!("old\t{}\t{old}\n", version.trim()));
    assert_eq!(project.list(STORE), ["foreign", "old"]);
}

#[test]
fn a_source_that_fails_leaves_nothing() {
    let project = Project::empty();
    let add = |arguments: &[&str]| {
        let mut tool = project.command(TOOL);
        Outcome::of(
            tool.args(["bash", "add"])
                .args(arguments)
                .env("TMPDIR", project.path("tmp")),
        )
    };
    project.write("tmp/.keep", "");
    project.write("bash-9/README", "");
    add(&["absent"]).fails_with("cannot read absent");
    add(&["bash-9"]).fails_with("is not the source of bash");
    add(&["bash-9/README"]).fails_with("cannot add `README`");
    add(&["bash-9", "--name", "../up"]).fails_with("cannot name a bash");
    add(&["--debian", "a b", "--name", "x"]).fails_with("not the name of a Debian release");

    project.write("bash-9/builtins/enable.def", "");
    project.write(
        "bash-9/configure",
        r#"touch config.log; echo "no compiler for $3" >&2; exit 1"#,
    );
    project.shell("tar -czf bash-9.tar.gz bash-9").succeeds();
    for source in ["bash-9", "bash-9.tar.gz"] {
        add(&[source, "--", "$(a b)"])
            .fails_with("cannot add `9`")
            .says("no compiler for $(a b)");
    }

    // As at Ctrl-C, the signal reaches the tool too.
    project.write("bash-9/configure", "kill -INT $PPID $$");
    assert_eq!(add(&["bash-9"]).status, None);
    assert_eq!(project.list("bash-9"), ["README", "builtins", "configure"]);
    assert_eq!(project.list("tmp"), [".keep"]);
    assert!(project.list(STORE).is_empty());
}

#[test]
fn the_tests_are_told_every_bash() {
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        "[package]\nname = 'told'\nedition = '2024'\n[lib]\ndoctest = false\n",
    );
    let tests = r#"
        #[test] fn shows() { println!("on {}", std::env::var("BASH_BUILTINS_TEST_SHELLS").unwrap()) }
        #[test] fn fails() { panic!() }"#;
    project.write("src/lib.rs", tests);
    project.tool(&["test"]).fails_with("cargo builtin bash add");
    let shells = format!("on {}:{}\n", provide(&project, "a"), provide(&project, "b"));
    project
        .tool(&["test", "--lib", "shows", "--", "--nocapture"])
        .succeeds()
        .says(&shells);
    project
        .tool(&["test", "--", "--nocapture", "shows"])
        .succeeds()
        .says(&shells);
    assert_eq!(project.tool(&["test"]).status, Some(101));
}
