use std::fs;
use std::os::unix::fs::symlink;

use crate::support::Project;

const RECORD: &str = ".cargo-builtin.json";

#[test]
fn the_printed_line_loads_a_release_build() {
    let project = Project::tally();
    for dir in [&[][..], &["--dir", "with:colon"]] {
        let outcome = project.tool(&[&["install", "-F", "profile"], dir].concat());
        let bash = project.bash().setup(outcome.succeeds().stdout);
        bash.run("bump; peek-at; echo $?; is-release")
            .stdout("1\n")
            .stderr("")
            .status(0);
    }
    assert_eq!(
        project.list(".local/lib/bash"),
        [
            RECORD,
            "bump",
            "is-release",
            "peek-at",
            "tally.bash",
            "tally.so"
        ]
    );
    assert!(!project.path(".bashrc").exists());
}

#[test]
fn builtins_share_their_state_however_they_are_enabled() {
    let project = Project::tally();
    project.tool(&["install", "--dir", "first"]).succeeds();
    project.shell("cp -R first lib; rm -r first").succeeds();
    let bash = project
        .bash()
        .env("BASH_LOADABLES_PATH", project.path("lib"));
    let bash = bash.setup("share() { bump; bump; peek-at; }");
    bash.run(r#"source "$PROJECT/lib/tally.bash"; share"#)
        .status(2);
    bash.run("enable -f bump bump; enable -f peek-at peek-at; share")
        .status(2);
    bash.run(r#"enable -f "$PROJECT/lib/bump" bump; enable -f peek-at peek-at; share"#)
        .status(2);
    for run in &bash.run("enable bump; enable peek-at; share") {
        assert_eq!(run.status(), if run.version() >= (5, 2) { 2 } else { 127 });
    }
}

#[test]
fn a_running_shell_survives_an_update_and_can_reload() {
    let project = Project::tally();
    let script = r#"
        load=$(tool install --dir ~/lib 2>/dev/null) && eval "$load"
        bump; echo $?
        tool install --dir ~/lib -F new-version &>/dev/null
        bump; echo $?
        enable -d bump peek-at; eval "$load"
        bump; echo $?
    "#;
    project.bash().run(script).stdout("1\n2\n101\n").stderr("");
}

#[test]
fn a_foreign_file_is_replaced_only_by_force() {
    let project = Project::tally();
    let install = |extra: &[&str]| project.tool(&[&["install", "--dir", "lib"], extra].concat());
    project.write("lib/peek-at", "precious");
    install(&[]).fails_with("peek-at is not a file that this tool installed; use --force");
    assert_eq!(project.list("lib"), ["peek-at"]);

    fs::rename(project.path("lib/peek-at"), project.path("elsewhere")).unwrap();
    symlink("../elsewhere", project.path("lib/peek-at")).unwrap();
    install(&[]).fails_with("--force");
    install(&["--force"]).succeeds();
    assert_eq!(project.read("elsewhere"), "precious");
    install(&[]).succeeds();

    project.write("lib/tally.bash", "edited since");
    install(&[]).fails_with("tally.bash is not a file that this tool installed");
    install(&["--force"]).succeeds();
    project.write("lib/bump", "edited since");
    install(&[]).fails_with("--force");
    fs::remove_file(project.path("lib/bump")).unwrap();
    project.write("lib/bump/inside", "precious");
    install(&["--force"]).fails_with("bump is a folder");
}

#[test]
fn another_librarys_builtin_changes_hands_only_by_force() {
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        "[workspace]\nresolver = '3'\nmembers = ['one', 'two']\n",
    );
    project.add_crate("one", "one");
    project.add_crate("two", "two");
    project.tool(&["install", "-p", "one"]).succeeds();
    project
        .tool(&["install", "-p", "two"])
        .fails_with("was installed from `one`");
    project
        .tool(&["install", "-p", "two", "-F", "no-peek", "--force"])
        .succeeds();
    let both = r#"cd "$PROJECT/.local/lib/bash"; . one.bash; type -t bump peek-at; . two.bash; type -t bump"#;
    project
        .bash()
        .run(both)
        .stdout("builtin\nbuiltin\n")
        .stderr("");
    project.tool(&["uninstall", "-p", "one"]).succeeds();
    assert_eq!(
        project.list(".local/lib/bash"),
        [RECORD, "bump", "two.bash", "two.so"]
    );
    project
        .tool(&["uninstall", "-p", "one"])
        .fails_with("nothing from `one` is installed");
}

#[test]
fn a_builtin_that_left_the_library_is_removed() {
    let project = Project::tally();
    project.tool(&["install", "--dir", "lib"]).succeeds();
    project
        .tool(&["install", "--dir", "lib", "-F", "no-peek"])
        .succeeds()
        .says("Removed");
    assert_eq!(
        project.list("lib"),
        [RECORD, "bump", "tally.bash", "tally.so"]
    );
}

#[test]
fn uninstall_removes_only_what_was_installed() {
    let project = Project::tally();
    let uninstall =
        |names: &[&str]| project.tool(&[&["uninstall", "--dir", "lib"], names].concat());
    uninstall(&[]).fails_with("nothing is installed");
    project.write("lib/other", "precious");
    project
        .tool(&["install", "--dir", "lib", "-F", "profile"])
        .succeeds();

    uninstall(&["bump", "other"]).fails_with("has not installed `other`");
    uninstall(&["../Cargo.toml"]).fails_with("has not installed");
    uninstall(&["is-release", "is-release"]).succeeds();
    assert_eq!(
        project.list("lib"),
        [RECORD, "bump", "other", "peek-at", "tally.bash", "tally.so"]
    );
    uninstall(&["tally.so"]).fails_with("has not installed `tally.so`");
    let load = r#"source "$PROJECT/lib/tally.bash"; type -t bump is-release"#;
    project.bash().run(load).stdout("builtin\n").stderr("");

    fs::remove_file(project.path("lib/peek-at")).unwrap();
    project.write("lib/peek-at", "precious");
    project.write("src/lib.rs", "uninstalling needs no build");
    uninstall(&[]).succeeds().says("Kept");
    assert_eq!(project.list("lib"), ["other", "peek-at"]);
}

#[test]
fn a_damaged_record_deletes_nothing() {
    let project = Project::tally();
    project.tool(&["install", "--dir", "lib"]).succeeds();
    let record = format!("lib/{RECORD}");
    project.write(
        &record,
        project.read(&record).replace("\"bump\"", "\"../bump\""),
    );
    fs::copy(project.path("lib/bump"), project.path("bump")).unwrap();
    project
        .tool(&["uninstall", "--dir", "lib"])
        .fails_with("cannot have the name");
    assert!(project.path("bump").exists());
    project.write(&record, "{");
    project
        .tool(&["uninstall", "--dir", "lib"])
        .fails_with("cannot read");
    assert_eq!(
        project.list("lib"),
        [RECORD, "bump", "peek-at", "tally.bash", "tally.so"]
    );
}

/// A folder as version 0.5.0 filled it: hard links, and no loader.
fn fill_as_first_release(project: &Project) {
    project.tool(&["check", "-F", "profile"]).succeeds();
    let fill = r#"
        mkdir lib; cd lib; cp ../built/debug/libtally.so bump; ln bump peek-at; ln bump is-release
        read -r sum _ < <(sha256sum bump)
        for name in bump is-release peek-at; do
            record+="{\"builtin\": \"$name\", \"library\": \"tally\", \"sha256\": \"$sum\"},"
        done
        echo "[${record%,}]" >.cargo-builtin.json"#;
    project.shell(fill).succeeds();
}

#[test]
fn a_folder_of_the_first_release_is_updated_and_its_lines_still_work() {
    let project = Project::tally();
    fill_as_first_release(&project);
    project
        .tool(&["install", "--dir", "lib", "-F", "new-version"])
        .succeeds();
    assert_eq!(
        project.list("lib"),
        [RECORD, "bump", "peek-at", "tally.bash", "tally.so"]
    );
    let lines = r#"BASH_LOADABLES_PATH=$PROJECT/lib; enable -f bump bump peek-at; bump; peek-at"#;
    project.bash().run(lines).status(101);
}

#[test]
fn a_folder_of_the_first_release_is_uninstalled() {
    let project = Project::tally();
    fill_as_first_release(&project);
    project.write("lib/tally.so", "precious");
    project
        .tool(&["uninstall", "--dir", "lib", "bump"])
        .succeeds();
    assert_eq!(
        project.list("lib"),
        [RECORD, "is-release", "peek-at", "tally.so"]
    );
    project.tool(&["uninstall", "--dir", "lib"]).succeeds();
    assert_eq!(project.list("lib"), ["tally.so"]);
}
