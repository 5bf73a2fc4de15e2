//! `cargo builtin new`.

mod name;
mod sdk;
mod workspace;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bash_builtins_test::__private::quote;
use clap::Args;
use tempfile::TempDir;

use crate::output::{note, status};
use crate::process::finish_before_interrupt;
use crate::template::fill;
use name::Name;
use sdk::Sdk;
use workspace::Workspace;

/// The files that have an effect only at the root of a repository. A member of a
/// workspace does not get them.
const ROOT_FILES: [(&str, &str); 2] = [
    (
        ".github/workflows/ci.yml",
        include_str!("../../template/workflow.yml.in"),
    ),
    (".gitignore", "/target\n"),
];

const FILES: [(&str, &str); 6] = [
    ("Cargo.toml", include_str!("../../template/Cargo.toml.in")),
    ("README.md", include_str!("../../template/README.md.in")),
    ("build.rs", include_str!("../../template/build.rs.in")),
    ("clippy.toml", include_str!("../../template/clippy.toml.in")),
    ("src/lib.rs", include_str!("../../template/lib.rs.in")),
    (
        "tests/builtin.rs",
        include_str!("../../template/test.rs.in"),
    ),
];

const PROFILE: &str = r#"
# Keeps the library small. `panic = "abort"` would let a panic end the shell.
[profile.release]
codegen-units = 1
lto = true
strip = true
"#;

const LINTS: &str = "\n[lints]\nworkspace = true\n";

/// How the README's last sentence goes on, with the workflow and without.
const RELEASE_BY_WORKFLOW: &str = "commit it with `Cargo.lock`, and push a tag such as `v0.1.0`. \
    The workflow in `.github/workflows` then tests on several bashes and attaches the packages \
    to the release. It needs `bash-builtins` to come from a git URL, or from a path inside this \
    repository.";
const RELEASE_BY_HAND: &str = "and run `cargo builtin package --deb`.";

/// Create a crate with one builtin, one test, a README and a GitHub Actions workflow
///
/// Inside a workspace, the crate becomes a member of it and gets no workflow.
#[derive(Args)]
pub struct New {
    /// The folder to create. Its last part names the crate and the builtin
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    /// Where the SDK is: a checkout, or a git URL with an optional #REVISION
    /// [default: where this tool came from]
    #[arg(long, value_name = "PATH|URL")]
    sdk: Option<String>,
}

impl New {
    pub fn execute(self) -> Result<()> {
        let name = Name::new(
            &self
                .folder
                .file_name()
                .unwrap_or_default()
                .to_string_lossy(),
        )?;
        let shown = self.folder.display();
        ensure!(
            self.folder.symlink_metadata().is_err(),
            "{shown} already exists"
        );
        let sdk = match &self.sdk {
            Some(location) => Sdk::at(location)?,
            None => Sdk::of_this_tool()?,
        };
        finish_before_interrupt(|| create(&std::path::absolute(&self.folder)?, &name, &sdk))
            .with_context(|| format!("cannot create {shown}"))?;

        status(
            "Created",
            format_args!("the builtin `{}` in {shown}", name.builtin),
        );
        note(format_args!(
            "\n    cd {}\n    cargo test\n    cargo builtin run\n    cargo builtin install",
            quote(&self.folder)
        ));
        Ok(())
    }
}

/// After a failure, the folders that were made to hold the crate are gone again, since
/// a pattern in a workspace's `members` could take an empty one for a crate.
fn create(folder: &Path, name: &Name, sdk: &Sdk) -> Result<()> {
    let parent: &Path = folder.parent().unwrap_or(folder);
    let made: Vec<&Path> = (parent.ancestors().take_while(|above| !above.exists())).collect();
    fs::create_dir_all(parent)?;
    let result: Result<()> = create_in(&parent.canonicalize()?, name, sdk);
    if result.is_err() {
        made.iter().for_each(|empty| drop(fs::remove_dir(empty)));
    }
    result
}

/// The crate appears whole or not at all.
fn create_in(parent: &Path, name: &Name, sdk: &Sdk) -> Result<()> {
    let folder: PathBuf = parent.join(&name.builtin);
    let workspace: Option<Workspace> = Workspace::around(&folder)?;
    let (root_files, release, tables): (&[(&str, &str)], &str, &str) = match &workspace {
        None => (&ROOT_FILES, RELEASE_BY_WORKFLOW, PROFILE),
        Some(workspace) if workspace.has_lints() => (&[], RELEASE_BY_HAND, LINTS),
        Some(_) => (&[], RELEASE_BY_HAND, ""),
    };
    let inherited: Vec<&str> = workspace
        .iter()
        .flat_map(Workspace::inherited_keys)
        .collect();
    let values: [(&str, String); 8] = [
        ("name", name.builtin.clone()),
        ("identifier", name.identifier.clone()),
        ("attribute", name.attribute()),
        ("package", package_lines(&inherited)),
        ("tables", tables.to_owned()),
        ("release", release.to_owned()),
        ("sdk", sdk.dependency("bash-builtins")?),
        ("harness", sdk.dependency("bash-builtins-test")?),
    ];

    let staging = TempDir::with_prefix_in(".cargo-builtin-", parent)?;
    let draft: PathBuf = staging.path().join("crate");
    for (file, template) in FILES.iter().chain(root_files) {
        let path: PathBuf = draft.join(file);
        fs::create_dir_all(path.parent().unwrap_or(&draft))?;
        fs::write(path, fill(template, &values))?;
    }
    fs::rename(draft, &folder)?;
    staging.close()?;

    if let Some(workspace) = workspace {
        (workspace.join(&folder)).inspect_err(|_| drop(fs::remove_dir_all(&folder)))?;
        workspace.lock_dependencies();
        workspace.warn_about_abort(&folder);
    }
    Ok(())
}

/// The lines of `[package]` that follow the name.
fn package_lines(inherited: &[&str]) -> String {
    let defaults: [(&str, &str); 3] = [
        ("version", r#"version = "0.1.0""#),
        ("edition", r#"edition = "2024""#),
        ("authors", r#"# authors = ["NAME <EMAIL>"]"#),
    ];
    let own = defaults.iter().filter(|(key, _)| !inherited.contains(key));
    let lines: Vec<String> = (own.map(|(_, line)| line.to_string()))
        .chain(
            inherited
                .iter()
                .map(|key| format!("{key}.workspace = true")),
        )
        .collect();
    lines.join("\n")
}
