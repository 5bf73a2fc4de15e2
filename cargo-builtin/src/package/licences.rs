//! Finds the texts of a package's licence.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::{Metadata, Package};

const USUAL_NAMES: [&str; 5] = ["COPYING", "LICENCE", "LICENSE", "NOTICE", "UNLICENSE"];

/// Names and contents: `license-file`, and the files with a usual name in the
/// package's folder, or else in the workspace's.
pub fn find(workspace: &Metadata, package: &Package) -> Result<Vec<(String, Vec<u8>)>> {
    let own: &Path = package
        .manifest_path
        .parent()
        .unwrap_or(&workspace.workspace_root)
        .as_ref();
    let mut paths: Vec<PathBuf> = in_folder(own)?;
    paths.extend(package.license_file().map(PathBuf::from));
    if paths.is_empty() {
        paths = in_folder(workspace.workspace_root.as_ref())?;
    }
    let mut texts: BTreeMap<String, Vec<u8>> = BTreeMap::new();
    for path in paths {
        let text: Vec<u8> = fs::read(&path)
            .with_context(|| format!("cannot read the licence {}", path.display()))?;
        texts.insert(
            path.file_name().unwrap_or_default().display().to_string(),
            text,
        );
    }
    Ok(texts.into_iter().collect())
}

fn in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = Vec::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        let entry = entry?;
        let name: String = entry.file_name().to_string_lossy().to_ascii_uppercase();
        let stem: &str = name.split(['-', '.', '_']).next().unwrap_or_default();
        if USUAL_NAMES.contains(&stem) && !name.ends_with('~') && entry.path().is_file() {
            paths.push(entry.path());
        }
    }
    Ok(paths)
}
