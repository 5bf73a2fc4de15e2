//! `package --deb`. What takes dpkg or lintian is in `.ci/end-to-end`.

use crate::support::{Outcome, Project, TOOL};

fn project_with(lines: &str) -> Project {
    let project = Project::tally();
    let manifest = project.read("Cargo.toml");
    project.write(
        "Cargo.toml",
        manifest.replace("[lib]", &format!("{lines}\n[lib]")),
    );
    project
}

fn package(project: &Project, variables: &[(&str, &str)]) -> Outcome {
    let mut tool = project.command(TOOL);
    tool.args(["package", "--deb", "--out", "out"]);
    Outcome::of(tool.envs(variables.iter().copied()))
}

/// Runs shell code among the unpacked files of the package.
fn inside(project: &Project, code: &str) -> Outcome {
    project.shell(&format!(
        "rm -rf root; mkdir root; cd root; ar x ../out/*.deb
        tar -xf control.tar.gz; tar -xf data.tar.gz; {code}"
    ))
}

#[test]
fn a_missing_maintainer_is_asked_for_before_anything_is_built() {
    for (authors, variables) in [
        ("", &[][..]),
        (
            "authors = ['Name Only', '<a@example.org>', 'A <a@localhost>']",
            &[],
        ),
        ("", &[("DEBFULLNAME", "A"), ("DEBEMAIL", "")]),
        ("", &[("DEBEMAIL", "a@example.org")]),
        ("", &[("DEBEMAIL", "A <a@laptop.local>")]),
    ] {
        let project = project_with(authors);
        (package(&project, variables).fails_with("needs a maintainer")).says("DEBFULLNAME");
        assert!(!project.path("built").exists());
    }
}

#[test]
fn the_maintainer_is_an_author_or_comes_from_the_environment() {
    let both = [("DEBFULLNAME", "B"), ("DEBEMAIL", "Other <b@example.org>")];
    for (authors, variables, expected) in [
        (
            "authors = ['Name Only', 'Example,  Inc. <a@example.org>']",
            &both[..],
            "\"Example, Inc.\" <a@example.org>",
        ),
        ("authors = ['Name Only']", &both, "B <b@example.org>"),
        ("", &both[1..], "Other <b@example.org>"),
    ] {
        let project = project_with(authors);
        package(&project, variables).succeeds();
        let code = "grep ^Maintainer control; gzip -dc usr/share/doc/*/changelog.gz | tail -n 1";
        inside(&project, code).prints(&format!(
            "Maintainer: {expected}\n -- {expected}  Sat, 01 Jan 2000 00:00:00 +0000\n"
        ));
    }
}

#[test]
fn it_has_checksums_and_every_licence() {
    let project = project_with("authors = ['A <a@example.org>']");
    project.write("LICENSE-MIT", "own words");
    project.write(
        "LICENSE-APACHE",
        include_str!("../../LICENSE-APACHE").to_owned() + "own notice",
    );
    package(&project, &[]).succeeds();
    let code = "md5sum --quiet --check md5sums
        diff <(cut -c 35- md5sums | sort) <(find usr -type f | sort)
        cd usr/share/doc/bash-builtin-tally
        grep -o 'own .*\\|licenses/Apache-2.0\\|END OF TERMS' copyright
        gzip -dc licences.gz | grep -o 'own \\(words\\|notice\\)\\|END OF TERMS'";
    inside(&project, code)
        .prints("licenses/Apache-2.0\nown words\nEND OF TERMS\nown notice\nown words\n");
}

#[test]
fn the_checksums_of_a_pre_release_hold_after_github_has_renamed_its_files() {
    let project = project_with("version = '1.0.0-rc.1+a-b'\nauthors = ['A <a@example.org>']");
    package(&project, &[]).succeeds();
    inside(&project, "grep ^Version control").prints("Version: 1.0.0~rc.1+a.b\n");
    let code = r#"mkdir release; cd out
        for file in *; do cp "$file" "../release/${file//[^[:alnum:]._+-]/.}"; done
        cd ../release; sha256sum --check ./*.sha256 | LC_ALL=C sort"#;
    (project.shell(code).succeeds())
        .says("bash-builtin-tally_1.0.0.rc.1+a.b_")
        .says(".deb: OK\ntally-1.0.0-rc.1+a-b.tar.gz: OK\n");
}
