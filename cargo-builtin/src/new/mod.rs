//! `cargo builtin new`.

mod name;
mod sdk;

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, ensure};
use bash_builtins_test::__private::quote;
use clap::Args;
use tempfile::TempDir;

use crate::output::{note, status};
use crate::template::fill;
use name::Name;
use sdk::Sdk;

const TEMPLATE: [(&str, &str); 8] = [
    (
        ".github/workflows/ci.yml",
        include_str!("../../template/workflow.yml.in"),
    ),
    (".gitignore", "/target\n"),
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

/// Create a crate with one builtin, one test, a README and a GitHub Actions workflow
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
        let folder = std::path::absolute(&self.folder)?;

        // Within another workspace, cargo would refuse the crate or ignore its profile.
        let is_nested = folder
            .ancestors()
            .any(|above| above.join("Cargo.toml").exists());
        let values = [
            ("name", name.builtin.clone()),
            ("identifier", name.identifier.clone()),
            ("attribute", name.attribute()),
            (
                "workspace",
                if is_nested { "\n[workspace]\n" } else { "" }.to_owned(),
            ),
            ("sdk", sdk.dependency("bash-builtins")?),
            ("harness", sdk.dependency("bash-builtins-test")?),
        ];
        create(&folder, &values).with_context(|| format!("cannot create {shown}"))?;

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

/// The crate appears whole or not at all.
fn create(folder: &Path, values: &[(&str, String)]) -> io::Result<()> {
    let parent = folder.parent().unwrap_or(folder);
    fs::create_dir_all(parent)?;
    let staging = TempDir::with_prefix_in(".cargo-builtin-", parent)?;
    let draft = staging.path().join("crate");
    for (file, template) in TEMPLATE {
        let path = draft.join(file);
        fs::create_dir_all(path.parent().unwrap_or(&draft))?;
        fs::write(path, fill(template, values))?;
    }
    fs::rename(draft, folder)
}
