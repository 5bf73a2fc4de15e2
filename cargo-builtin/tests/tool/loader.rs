//! `NAME.bash`, as it comes out of an archive.

use bash_builtins_test::{Bash, Mode};

use crate::support::{Project, patched};

/// The folder of the unpacked archive is in `$DIR`.
fn unpacked() -> (Project, Bash) {
    let project = Project::tally();
    project.tool(&["package", "--out", "."]).succeeds();
    project
        .shell("tar -xf tally-0.0.0.tar.gz; mv tally-0.0.0 'un packed:*'")
        .succeeds();
    let bash = project.bash().env("DIR", project.path("un packed:*"));
    (project, bash.setup("set -eu"))
}

const USE: &str = "bump || :; bump || :; peek-at || echo $?";

#[test]
fn it_loads_by_any_path() {
    let (_project, bash) = unpacked();
    for load in [
        r#"source "$DIR/tally.bash""#,
        r#"cd "$DIR"; source tally.bash; cd /"#,
        r#"cd "$DIR/lib"; unset PWD; source ../tally.bash"#,
        r#"ln -s "$DIR" folder; PATH=$PWD/folder; source tally.bash"#,
        r#"mkdir a; ln -s "$DIR/tally.bash" a/1; ln -s 1 a/2; ln -s a/2 ./-3; PATH=; source ./-3"#,
        r#"load() { local IFS=l; source "$DIR/tally.bash" ignored; }; load"#,
        r#"set -fo posix; shopt -s extglob failglob nocasematch; . "$DIR/tally.bash""#,
        r#"enable() { exit 9; }; help() { exit 9; }; source "$DIR/tally.bash""#,
    ] {
        bash.run(format!("{load}; {USE}")).stdout("2\n").stderr("");
    }
    let lies = bash
        .clone()
        .env("HOSTTYPE", "vax")
        .env("OSTYPE", "vms")
        .env("MACHTYPE", "vax-vms");
    for bash in [lies, bash.mode(Mode::Interactive)] {
        bash.run(format!("source \"$DIR/tally.bash\"; {USE}"))
            .stdout("2\n");
    }
}

#[test]
fn it_leaves_nothing_behind_forks_nothing_and_can_be_repeated() {
    let (_project, bash) = unpacked();
    let script = r#"
        state() { compgen -v; compgen -A function || :; echo "$- $* $PWD ${BASH_REMATCH-}"; shopt; }
        set -a -- one two; [[ kept =~ k.* ]]; state >before; state >before
        trap 'echo forked' CHLD; set -m
        source "$DIR/tally.bash"; bump || :
        source "$DIR/tally.bash"; bump || echo $?
        set +m; trap - CHLD; state >after; diff before after
        trap 'echo a fork is noticed' CHLD; set -m; (:); :"#;
    bash.run(script).stdout("2\na fork is noticed\n").stderr("");
}

#[test]
fn what_does_not_fit_takes_one_line_and_status_1() {
    let (project, bash) = unpacked();
    let refuses = |bash: &Bash, reason: &str| {
        let runs = bash.run(
            r#"source "$DIR/tally.bash" 2>why || echo $?; wc -l <why; cat why >&2
            type -t bump peek-at __bash_builtins_load || compgen -v __bb || echo clean"#,
        );
        runs.stdout("1\n1\nclean\n").stderr_contains(reason);
    };
    refuses(
        &bash.clone().setup("BASH_VERSION='3.2.57(1)'"),
        "tally: these builtins need bash 4.4",
    );
    refuses(
        &bash.clone().env("REFUSE_TO_LOAD", "1"),
        "load function for bump",
    );

    let triple = project.list("un packed:*/lib").remove(0);
    let library = format!("un packed:*/lib/{triple}/tally.so");
    project.write(
        &library,
        patched(&project.path(&library), "GLIBC_2.", "GLIBC_9."),
    );
    refuses(&bash, "GLIBC_9.");
    std::fs::remove_file(project.path(&library)).unwrap();
    refuses(&bash, "tally.so is missing");

    let ours = format!("{}-linux-gnu", triple.split('-').next().unwrap());
    let loader = "un packed:*/tally.bash";
    project.write(loader, project.read(loader).replace(&ours, "s390x-freebsd"));
    refuses(
        &bash,
        &format!("tally: no library for {ours}, only for s390x-freebsd\n"),
    );
}

/// `.ci/platforms` runs it on real processors of these kinds, under qemu.
#[test]
fn the_name_that_bash_has_for_its_machine_rules_out_libraries() {
    let (project, bash) = unpacked();
    let loader = project.read("un packed:*/tally.bash");
    for (machine, platform) in [
        ("armv6l-unknown-linux-gnueabihf", "armv6-linux-gnu"),
        ("armv6-alpine-linux-musleabihf", "armv6-linux-musl"),
        ("armv5tel-unknown-linux-gnueabi", "armv5-linux-gnueabi"),
        ("arm-unknown-linux-gnueabi", "armv7-linux-gnueabi"),
        ("arm-unknown-linux-gnueabihf", "armv7-linux-gnu"),
        ("armv7hl-redhat-linux-gnueabi", "armv7-linux-gnu"),
        ("armv8l-unknown-linux-gnueabihf", "armv7-linux-gnu"),
        ("armeb-unknown-linux-gnueabihf", "armeb-linux-gnu"),
    ] {
        // Bash lets nobody change the real array.
        project.write(
            "un packed:*/tally.bash",
            loader.replace("BASH_VERSINFO", "NAMES"),
        );
        let script = format!(
            r#"NAMES[5]={machine}; source "$DIR/tally.bash" || compgen -A function __bash || :"#
        );
        (bash.run(script).stdout(""))
            .stderr_contains(format!("tally: no library for {platform}, only for "));
    }
}
