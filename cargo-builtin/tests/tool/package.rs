//! What takes zig, dpkg or mandoc is in `.ci/platforms` and `.ci/end-to-end`.

use std::fs;

use crate::support::{Outcome, Project, TOOL, host};

const ARCHIVE: &str = "tally-0.0.0.tar.gz";

#[test]
fn the_archive_holds_the_loader_the_library_the_licence_and_the_manual() {
    let project = Project::tally();
    let archive = project.path("built/dist").join(ARCHIVE);
    let outcome = project
        .tool(&["package"])
        .says("warning: the package has no licence");
    outcome
        .says(", which needs glibc 2.")
        .prints(&format!("{}\n", archive.display()));

    project.write("LICENSE-MIT", "permission");
    project.write("licensed.rs", "no licence");
    project.tool(&["package"]).succeeds();
    assert_eq!(
        project.list("built/dist"),
        [ARCHIVE, "tally-0.0.0.tar.gz.sha256"]
    );
    let list = "cd built/dist; sha256sum --quiet -c ./*.sha256; tar -xf ./*.gz; tar -tf ./*.gz | grep -v /$";
    let library = format!("lib/{}/tally.so", host());
    let files = [
        "LICENSE-MIT",
        &library,
        "man/man1/bump.1",
        "man/man1/peek-at.1",
        "tally.bash",
    ];
    project
        .shell(list)
        .prints(&files.map(|file| format!("tally-0.0.0/{file}\n")).concat());

    for builtin in ["bump", "peek-at"] {
        let page = project.read(&format!("built/dist/tally-0.0.0/man/man1/{builtin}.1"));
        let expected = format!("{}/tests/fixtures/{builtin}.1", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(page, fs::read_to_string(expected).unwrap());
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_in_another_folder() {
    let package = |project: &Project, time: &str| {
        let mut tool = project.command(TOOL);
        tool.args(["package", "--deb", "--out", "out"])
            .env("DEBEMAIL", "A <a@example.org>")
            .env("SOURCE_DATE_EPOCH", time);
        Outcome::of(&mut tool).succeeds();
        project.shell("cat out/*.sha256").succeeds().stdout
    };
    let [first, second] = [(); 2].map(|()| {
        let project = Project::tally();
        // A dependency's messages name it by its absolute path, and so does this.
        project.write(
            "build.rs",
            r##"fn main() {
            let code = "#[unsafe(no_mangle)] pub fn place() -> &'static str { file!() }";
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/place.rs", code).unwrap();
        }"##,
        );
        let include = r#"include!(concat!(env!("OUT_DIR"), "/place.rs"));"#;
        project.write("src/lib.rs", project.read("src/lib.rs") + include);
        project
    });
    let sums = package(&first, "");
    assert_eq!(sums.lines().count(), 2);
    assert_eq!(package(&second, ""), sums);
    assert_ne!(package(&second, "1700000000"), sums);
}

#[test]
fn a_failure_leaves_the_earlier_package_as_it_was() {
    let project = Project::tally();
    let package = |extra: &[&str]| project.tool(&[&["package", "--out", "out"], extra].concat());
    package(&[]).succeeds();
    let state = || project.shell("ls -A out; cat out/* | cksum").stdout;
    let before = state();
    let outcome = package(&["-F", "undefined"]).fails_with("missing symbol: not_in_any_bash");
    assert_eq!(outcome.stderr.matches("missing symbol").count(), 1);
    assert_eq!(state(), before);

    project
        .tool(&["package", "--out", "Cargo.toml"])
        .fails_with("cannot write the package in Cargo.toml");
    project.write("taken/tally-0.0.0.tar.gz.sha256/file", "precious");
    project
        .tool(&["package", "--out", "taken"])
        .fails_with("sha256 is a folder");
    assert_eq!(project.list("taken"), ["tally-0.0.0.tar.gz.sha256"]);

    project.write(
        "src/lib.rs",
        project.read("src/lib.rs").replace("is_none()", "is_some()"),
    );
    package(&[]).fails_with("cannot load the library to read its help");
    assert_eq!(state(), before);
    let mut tool = project.command(TOOL);
    Outcome::of(
        tool.arg("package")
            .env("REFUSE_TO_LOAD", "now it is required"),
    )
    .succeeds();
}

#[test]
fn what_is_missing_comes_with_its_remedy() {
    let project = Project::tally();
    project
        .tool(&["package", "--target", "powerpc64le-unknown-freebsd"])
        .fails_with("`rustup target add powerpc64le-unknown-freebsd`");
    for command in ["package", "check", "install"] {
        project
            .tool(&[command, "--target", "wasm32-wasip1"])
            .fails_with("is not supported");
    }
    project
        .tool(&[
            "package",
            "--target",
            "aarch64-apple-darwin",
            "--glibc",
            "2.17",
        ])
        .fails_with("--glibc needs a target that uses glibc");
    project
        .tool(&["package", "--glibc", "old"])
        .says("expected a version such as 2.17");

    // Whether or not this machine has them, cargo is to find neither program.
    let with_zigbuild = |code: &str| {
        project.write(
            ".cargo/config.toml",
            format!("[alias]\nzigbuild = '{code}'\n"),
        );
        let mut tool = project.command(TOOL);
        tool.env("CARGO_ZIGBUILD_ZIG_PATH", "absent")
            .env("CARGO_ZIGBUILD_PYTHON_PATH", "absent");
        Outcome::of(tool.args(["package", "--glibc", "2.17"]))
    };
    with_zigbuild("absent").fails_with("`pip install cargo-zigbuild ziglang`");
    with_zigbuild("build").fails_with("`pip install ziglang`");
    assert!(!project.path("built/dist").exists());
}

#[test]
fn the_users_flags_for_rustc_are_kept() {
    let project = Project::tally();
    project.write(
        ".cargo/config.toml",
        "build.rustflags = ['--cfg', 'feature=\"no-peek\"']",
    );
    let mut tool = project.command(TOOL);
    tool.env_remove("RUSTFLAGS")
        .env_remove("CARGO_ENCODED_RUSTFLAGS");
    Outcome::of(tool.args(["check", "--target", &host()]))
        .succeeds()
        .says("builtins: bump\n");
}
