use crate::support::{Outcome, Project, TOOL, bashes};

#[test]
fn code_and_scripts_run_as_if_bash_were_called_directly() {
    let project = Project::tally();
    project.write(".bashrc", "echo not for scripts");
    let code = r#"bump; peek-at; echo "$? $0 $LINENO $# $1"; bash -c 'type -t bump'; exit 7"#;
    project.write("a script", code);
    for bash in &bashes() {
        let outcome = project.tool(&["run", "--bash", bash, "-c", code, "--", "-x", "y"]);
        let line = if outcome.stdout.contains("bash 0") {
            0
        } else {
            1
        }; // from 0 before bash 5.1
        assert_eq!(
            (outcome.status, outcome.stdout),
            (Some(7), format!("1 bash {line} 2 -x\n"))
        );
        let outcome = project.tool(&["run", "--bash", bash, "a script", "--release", "$(z)"]);
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (Some(7), "1 a script 1 2 --release\n")
        );
    }
    assert!(project.path("built/debug").exists() && !project.path("target").exists());
}

#[test]
fn the_users_environment_still_counts() {
    let project = Project::tally();
    project.write("env file", "from_file=yes");
    let code = "bump; echo $? $from_file $BASH_ENV ${!CARGO_BUILTIN*}; shopt -po posix";
    let mut command = project.command(TOOL);
    command
        .env("BASH_ENV", "./env file")
        .env("POSIXLY_CORRECT", "1");
    Outcome::of(command.args(["run", "-c", code])).prints("1 yes ./env file\nset -o posix\n");
}

#[test]
fn a_launcher_written_in_bash_is_seen_through() {
    let project = Project::tally();
    project.write("launcher", "#!/usr/bin/env bash\nexec bash \"$@\"\n");
    let arguments = ["run", "--bash", "./launcher", "-c", "type -t bump"];
    project.tool(&arguments).prints("builtin\n");
}

#[test]
fn the_interactive_shell_has_the_rc_file_and_the_new_build() {
    let project = Project::tally();
    let installed = project.tool(&["install"]).succeeds();
    let rc = format!(
        "{}PS1='mine> '; alias enable=false builtin=false",
        installed.stdout
    );
    project.bash().file(".bashrc", rc).terminal(|term| {
        term.send("tool run --features new-version\r");
        term.expect_line("mine>");
        term.send("bump; echo status $?; exit 3\r");
        term.expect("status 101");
        assert!(!term.screen().contains("bash:"), "{}", term.screen());
        term.expect_line("$");
        assert_eq!(term.run("echo $?"), "3\n");
    });
}

#[test]
fn nothing_runs_if_a_builtin_does_not_load() {
    let project = Project::tally();
    let mut command = project.command(TOOL);
    command
        .env("REFUSE_TO_LOAD", "1")
        .args(["run", "-c", "echo ran"]);
    assert_eq!(
        Outcome::of(&mut command).fails_with("not loaded").stdout,
        ""
    );
    project
        .tool(&["run", "--bash", "./none"])
        .fails_with("./none is missing");
}

#[test]
fn cargos_options_choose_what_is_built() {
    let project = Project::empty();
    project.tool(&["run"]).fails_with("there is no Cargo.toml");
    project.write(
        "Cargo.toml",
        "[workspace]\nresolver = '3'\nmembers = ['one', 'two']\n",
    );
    project.add_crate("one", "one");
    project.add_crate("two", "two");
    project
        .tool(&["run"])
        .fails_with("choose a package (--package): one, two");

    let run =
        |options: &[&str]| project.tool(&[&["run", "-c", "is-release; echo $?"], options].concat());
    run(&["-p", "one"]).prints("127\n");
    run(&["-p", "one", "-F", "profile,no-peek"]).prints("1\n");
    run(&[
        "--manifest-path",
        "two/Cargo.toml",
        "--features",
        "profile",
        "--release",
    ])
    .prints("0\n");
    run(&[
        "-p",
        "two",
        "--profile",
        "release",
        "-F",
        "profile",
        "--target-dir",
        "other",
    ])
    .prints("0\n");
    assert!(project.path("other/release").exists());

    project.write("two/examples/demo.rs", include_str!("../fixtures/tally.rs"));
    run(&["--example", "demo"]).fails_with("[[example]]\nname = \"demo\"");
    let example = "[[example]]\nname = 'demo'\ncrate-type = ['cdylib']\n";
    project.write("two/Cargo.toml", project.read("two/Cargo.toml") + example);
    run(&["--example", "demo", "-F", "profile"]).prints("1\n");
}

#[test]
fn an_unfit_crate_is_told_what_to_add() {
    let project = Project::tally();
    project.write("src/lib.rs", "compile_error!(\"broken\");");
    project.tool(&["run"]).fails_with("error: broken");
    project.write("src/lib.rs", "");
    project
        .tool(&["check"])
        .fails_with("has no builtin: put `#[bash_builtins::builtin]`");
    project.write("Cargo.toml", "[package]\nname = 'tally'\n");
    project
        .tool(&["install"])
        .fails_with("[lib]\ncrate-type = [\"cdylib\"]");
    assert!(!project.path(".local").exists());
}
