use std::fs;
use std::os::unix::fs::symlink;

use crate::support::Project;

const RECORD: &str = ".cargo-builtin.json";

#[test]
fn the_printed_lines_load_a_release_build() {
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
        [RECORD, "bump", "is-release", "peek-at"]
    );
    assert!(!project.path(".bashrc").exists());
}

#[test]
fn builtins_share_their_state_however_they_are_enabled() {
    let project = Project::tally();
    project.tool(&["install", "--dir", "lib"]).succeeds();
    let bash = project
        .bash()
        .env("BASH_LOADABLES_PATH", project.path("lib"));
    let bash = bash.setup("share() { bump; bump; peek-at; }");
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
    project.tool(&["uninstall", "-p", "one"]).succeeds();
    assert_eq!(project.list(".local/lib/bash"), [RECORD, "bump"]);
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
    assert_eq!(project.list("lib"), [RECORD, "bump"]);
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
    assert_eq!(project.list("lib"), [RECORD, "bump", "other", "peek-at"]);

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
    assert_eq!(project.list("lib"), [RECORD, "bump", "peek-at"]);
}
