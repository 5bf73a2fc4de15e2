//! What one crate says about its licence.

use std::path::Path;

use anyhow::Result;
use cargo_metadata::{Metadata, Package};

use super::files::{self, Files};

/// The file of an archive that has the notices of the dependencies.
pub const REPORT_FILE: &str = "DEPENDENCY-LICENSES.txt";

pub struct Notice {
    /// The crate's name and version.
    pub title: String,
    /// The manifest's `license`, such as `MIT OR Apache-2.0`.
    pub expression: Option<String>,
    pub authors: Vec<String>,
    pub repository: Option<String>,
    pub files: Files,
}

impl Notice {
    /// The files are those of the package's folder, or else of the workspace's.
    pub fn of_package(workspace: &Metadata, package: &Package) -> Result<Self> {
        let root: &Path = workspace.workspace_root.as_ref();
        let folder: &Path = package.manifest_path.parent().map_or(root, AsRef::as_ref);
        let mut files: Files = files::at_top(folder)?;
        if let Some(path) = package.license_file() {
            files::add_named(&mut files, path.as_ref())?;
        }
        files::inherit(&mut files, root)?;
        // A copy from an earlier archive gives way to the new one.
        files.remove(REPORT_FILE);
        Ok(Self {
            title: format!("{} {}", package.name, package.version),
            expression: package.license.clone(),
            authors: package.authors.clone(),
            repository: package.repository.clone(),
            files,
        })
    }
}
