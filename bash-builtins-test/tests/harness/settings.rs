use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::time::Duration;

use bash_builtins_test::Bash;

use crate::support::{MODES, Scratch, assert_mentions, is_rerun, rerun_with};

pub const SHELLS: &str = "BASH_BUILTINS_TEST_SHELLS";

/// Two launcher scripts for the bash on `PATH`, which differ in `$FLAVOUR`.
pub fn two_launchers(scratch: &Scratch) -> String {
    let launchers = ["one", "two"].map(|name| {
        let script = format!("#!/bin/sh\nFLAVOUR={name} exec \"$(command -v bash)\" \"$@\"\n");
        let path = scratch.write(name, &script);
        fs::set_permissions(&path, Permissions::from_mode(0o755)).unwrap();
        path.to_str().unwrap().to_owned()
    });
    launchers.join(":")
}

#[test]
fn a_missing_bash_is_a_failure() {
    if is_rerun() {
        Bash::bare().run(":").status(0);
        return;
    }
    for (list, complaint) in [
        ("bash:/no/such/bash", "/no/such/bash is missing"),
        ("no-such-bash", "not on PATH"),
        ("true", "is not a working bash"),
        ("", "an entry is empty"),
    ] {
        assert_mentions(
            &rerun_with(&[(SHELLS, &list)]).unwrap_err(),
            &[SHELLS, complaint],
        );
    }
}

#[test]
fn every_listed_launcher_runs() {
    if is_rerun() {
        for mode in MODES {
            let runs = Bash::bare().mode(mode).run("printf $FLAVOUR; nothing");
            runs.stderr("bash: nothing: command not found\n");
            let flavours: Vec<_> = runs.iter().map(|run| run.stdout()).collect();
            assert_eq!(flavours, ["one", "two"]);
        }
        let mut flavours = Vec::new();
        Bash::bare().terminal(|term| flavours.push(term.run("printf $FLAVOUR")));
        assert_eq!(flavours, ["one", "two"]);
        return;
    }
    let scratch = Scratch::new();
    let variables: [(_, &dyn AsRef<_>); 2] = [
        (SHELLS, &two_launchers(&scratch)),
        ("TMPDIR", &scratch.path("")),
    ];
    rerun_with(&variables).unwrap();
}

#[test]
fn the_time_limit_scales() {
    const SCALE: &str = "BASH_BUILTINS_TEST_TIME_SCALE";
    if is_rerun() {
        let bash = Bash::bare().timeout(Duration::from_millis(10));
        let seconds = std::env::var("PAUSE").unwrap_or("1000".into());
        bash.run(format!("sleep {seconds}")).status(0);
        return;
    }
    rerun_with(&[(SCALE, &"2000"), ("PAUSE", &"0.1")]).unwrap();
    assert_mentions(
        &rerun_with(&[(SCALE, &"1.5")]).unwrap_err(),
        &["hung", "15ms"],
    );
    assert_mentions(
        &rerun_with(&[(SCALE, &"-1")]).unwrap_err(),
        &["positive number"],
    );
}

#[test]
fn signals_that_the_test_runner_ignores_are_reset() {
    if is_rerun() {
        Bash::bare().run("kill -HUP $$; echo survived").status(129);
        return;
    }
    let output = Command::new("nohup")
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().unwrap()])
        .env("HARNESS_TEST_RERUN", "1")
        .output()
        .unwrap();
    assert_mentions(&String::from_utf8_lossy(&output.stdout), &["1 passed"]);
}
