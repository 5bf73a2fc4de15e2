//! The licences in an archive: the package's own, and those of its dependencies.

use crate::support::{Outcome, Project, TOOL, host};

const REPORT: &str = "tally-0.0.0/DEPENDENCY-LICENSES.txt";

fn unpack(project: &Project, arguments: &[&str]) -> Outcome {
    let outcome = project.tool(&[&["package", "--offline", "--out", "."], arguments].concat());
    let outcome = outcome.succeeds();
    project
        .shell("rm -rf tally-0.0.0; tar -xf ./*.tar.gz")
        .succeeds();
    outcome
}

fn own_licences(project: &Project) -> String {
    let list = "cd tally-0.0.0; rm -r lib man tally.bash; grep -r '' | LC_ALL=C sort";
    project.shell(list).succeeds().stdout
}

fn append(project: &Project, file: &str, text: &str) {
    project.write(file, project.read(file) + text);
}

fn add_dependency(project: &Project, name: &str, manifest: &str) {
    project.write(
        &format!("{name}/Cargo.toml"),
        format!("[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2024'\n{manifest}\n"),
    );
    project.write(&format!("{name}/src/lib.rs"), "");
}

/// The first line of each crate's entry.
fn titles(project: &Project) -> String {
    let code = format!("grep -B1 '^Licence: ' {REPORT} | grep -v '^Licence: \\|^--'");
    project.shell(&code).succeeds().stdout
}

#[test]
fn licence_folders_and_all_usual_names_are_packed() {
    let project = Project::tally();
    for (file, text) in [
        ("LICENSES/MIT.txt", "1"),
        ("LICENSES/fonts/OFL-1.1.txt", "2"),
        ("elsewhere/CC0", "3"),
        ("MIT-LICENSE", "4"),
        ("COPYRIGHT.md", "5"),
        ("legal/COPYRIGHT.md", "6"),
        ("LICENSES/.hidden", "no"),
        ("LICENSES/MIT.txt~", "no"),
        ("check-license", "no"),
        ("license.sh", "no"),
        ("license-apache-2.0.txt", "7"),
        ("license.key", "no"),
        ("license-key.txt", "no"),
        ("license-server/secrets", "no"),
        ("LICENSE.orig", "no"),
        ("DEPENDENCY-LICENSES.txt", "no"),
    ] {
        project.write(file, text);
    }
    let links = "ln -s elsewhere licences; ln -s . LICENSES/loop; ln -s gone LICENSE";
    project.shell(links).succeeds();
    let manifest = project.read("Cargo.toml");
    let with_file = "license-file = 'legal/COPYRIGHT.md'\n[lib]";
    project.write("Cargo.toml", manifest.replace("[lib]", with_file));
    unpack(&project, &[]).says("Packed COPYRIGHT.md, COPYRIGHT.md.txt, LICENSES/MIT.txt, ");
    assert_eq!(
        own_licences(&project),
        "COPYRIGHT.md.txt:6\nCOPYRIGHT.md:5\nLICENSES/MIT.txt:1\nLICENSES/fonts/OFL-1.1.txt:2\n\
         MIT-LICENSE:4\nlicences/CC0:3\nlicense-apache-2.0.txt:7\n"
    );
}

#[test]
fn a_member_without_a_licence_has_that_of_its_workspace() {
    let project = Project::empty();
    project.add_crate("member", "tally");
    project.write("Cargo.toml", "[workspace]\nmembers = ['member']\n");
    project.write("LICENSES/MIT.txt", "shared");
    project.write("NOTICE", "of the workspace");
    project.write("member/NOTICE", "own");
    project.write("member/THIRD-PARTY-LICENSES.md", "own");
    unpack(&project, &["-p", "tally"]);
    assert_eq!(
        own_licences(&project),
        "LICENSES/MIT.txt:shared\nNOTICE:own\nTHIRD-PARTY-LICENSES.md:own\n"
    );
}

#[test]
fn only_what_is_linked_is_listed() {
    let project = Project::tally();
    let names = "direct indirect chosen unchosen foreign of-tests of-build of-macro";
    for name in names.split(' ') {
        add_dependency(&project, name, "license = 'MIT'");
    }
    let on = |name: &str| format!("[dependencies]\n{name}.path = '../{name}'\n");
    append(&project, "direct/Cargo.toml", &on("indirect"));
    add_dependency(
        &project,
        "derive",
        &format!("[lib]\nproc-macro = true\n{}", on("of-macro")),
    );
    project.write("build.rs", "fn main() {}");
    append(
        &project,
        "Cargo.toml",
        "[dependencies]\ndirect.path = 'direct'\nderive.path = 'derive'\n\
         chosen = { path = 'chosen', optional = true }\n\
         unchosen = { path = 'unchosen', optional = true }\n\
         [target.'cfg(windows)'.dependencies]\nforeign.path = 'foreign'\n\
         [dev-dependencies]\nof-tests.path = 'of-tests'\n\
         [build-dependencies]\nof-build.path = 'of-build'\n",
    );
    // The tool tells what is linked by a folder of this name.
    unpack(
        &project,
        &["-F", "chosen", "--target-dir", &format!("{}/built", host())],
    );
    assert_eq!(
        titles(&project),
        "chosen 1.0.0\ndirect 1.0.0\nindirect 1.0.0\nThe Rust standard library\n"
    );
}

#[test]
fn each_dependency_comes_with_its_texts() {
    let project = Project::empty();
    project.add_crate("tally", "tally");
    add_dependency(&project, "bundler", "license = 'MIT'");
    project.write("bundler/LICENSE", "text of bundler\r\n");
    project.write("bundler/c/zip/COPYING", "text of zip");
    project.write("bundler/tests/LICENSE", "text of test data");
    project.write("bundler/src/licenses/GPL", "text of test data");
    add_dependency(&project, "twin", "license-file = 'terms'");
    project.write("twin/terms", "text of bundler");
    add_dependency(&project, "bare", "license = 'Zlib/ISC'\nauthors = ['A']");
    project.write("bare/LICENSE", "../LICENSE");
    add_dependency(&project, "silent", "");
    add_dependency(&project, "heir", "license.workspace = true");
    project.write(
        "family/Cargo.toml",
        "[workspace]\nmembers = ['heir']\npackage.license = 'BSD-2-Clause'\n",
    );
    project.write("family/LICENSES/BSD-2-Clause.txt", "text of the family");
    project.shell("mv heir family").succeeds();
    append(
        &project,
        "tally/Cargo.toml",
        "[dependencies]\nbundler.path = '../bundler'\ntwin.path = '../twin'\n\
         bare.path = '../bare'\nsilent.path = '../silent'\nheir.path = '../family/heir'\n\
         libc = '0.2'\n",
    );
    // The same version of libc as the SDK's own, which cargo has already downloaded.
    project.write("tally/Cargo.lock", include_str!("../../../Cargo.lock"));

    let outcome = unpack(&project, &["--manifest-path", "tally/Cargo.toml"])
        .says("warning: the dependency silent 1.0.0 has no licence");
    assert_eq!(outcome.stderr.matches("the dependency").count(), 1);
    let report = project.read(REPORT);
    for part in [
        "--- LICENSE ---\n\ntext of bundler\n\n--- c/zip/COPYING ---\n\ntext of zip\n\n=",
        "--- terms ---\n\nThis is the same text as above, in bundler 1.0.0: LICENSE.\n",
        "bare 1.0.0\nLicence: Zlib/ISC\nAuthor: A\n",
        "--- the standard text of Zlib ---\n\nzlib License\n",
        "--- the standard text of ISC ---\n",
        "heir 1.0.0\nLicence: BSD-2-Clause\n",
        "--- LICENSES/BSD-2-Clause.txt ---\n\ntext of the family\n",
        "silent 1.0.0\nLicence: not declared\n",
        "--- LICENSE-MIT ---\n\nCopyright (c) The Rust Project Developers\n",
    ] {
        assert!(report.contains(part), "{part:?} is not in:\n{report}");
    }
    assert!(!report.contains("test data") && !report.contains("../LICENSE"));
}

#[test]
fn a_dependency_has_the_licence_of_its_own_repository() {
    let project = Project::tally();
    project.write("LICENSE", "text of the user");
    add_dependency(
        &project,
        "copied",
        "license = 'MIT'\nauthors = ['Someone Else']",
    );
    let remote = Project::empty();
    add_dependency(&remote, "cloned", "license = 'MIT'");
    remote.write("LICENSE", "text of the repository");
    let commit =
        "git init -q; git add .; git -c user.name=A -c user.email=a@example.org commit -qm 1";
    remote.shell(commit).succeeds();
    // Cargo must be able to read the path as a URL.
    let plain = tempfile::tempdir().unwrap();
    let link = plain.path().join("remote");
    std::os::unix::fs::symlink(remote.path(""), &link).unwrap();
    let dependencies = format!(
        "[workspace]\n[dependencies]\ncopied.path = 'copied'\ncloned.git = 'file://{}'\n",
        link.display()
    );
    append(&project, "Cargo.toml", &dependencies);

    let mut tool = project.command(TOOL);
    tool.env("CARGO_HOME", project.path(".cargo"))
        .env_remove("CARGO_NET_OFFLINE");
    Outcome::of(tool.args(["package", "--out", "."])).succeeds();
    project.shell("tar -xf ./*.tar.gz").succeeds();
    let report = project.read(REPORT);
    assert!(report.contains("text of the repository"), "{report}");
    assert!(report.contains("Copyright (c) Someone Else\n"), "{report}");
    assert!(
        !report.contains("text of the user") && !report.contains("<year>"),
        "{report}"
    );
}
