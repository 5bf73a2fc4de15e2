//! The licences of a package, and of the crates that are linked into its libraries.

mod files;
mod report;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use cargo_metadata::{Artifact, Metadata, Package, PackageId};

use super::contents::Built;
use crate::manifest::Manifest;
use crate::output::note;
use files::Files;
pub use report::report;

/// The file of an archive that has the notices of the dependencies.
pub const REPORT_FILE: &str = "DEPENDENCY-LICENSES.txt";

/// What one crate says about its licence.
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

    fn of_dependency(artifact: &Artifact, own_root: &Path) -> Result<Self> {
        let path: &Path = artifact.manifest_path.as_ref();
        let folder: &Path = path.parent().unwrap_or(path);
        let manifest: Manifest = Manifest::read(folder)?;
        // A crate from a registry, or a copy by `cargo vendor`, has been taken out of its
        // workspace. Whatever lies above it now is someone else's.
        let is_copy: bool = artifact.package_id.repr.starts_with("registry+")
            || artifact.package_id.repr.starts_with("sparse+")
            || folder.join(".cargo-checksum.json").exists();
        let root: Option<Manifest> = match manifest.strings(&["package", "workspace"]).next() {
            _ if is_copy => None,
            Some(path) => Some(Manifest::read(&folder.join(path))?),
            None => Manifest::of_workspace(folder)?,
        };
        // The values of a key, and the folder that a path among them starts in.
        let field = |key: &str| -> (Vec<String>, &Path) {
            let (source, keys): (&Manifest, &[&str]) = match &root {
                Some(root) if manifest.get(&["package", key, "workspace"]).is_some() => {
                    (root, &["workspace", "package", key])
                }
                _ => (&manifest, &["package", key]),
            };
            let values = source.strings(keys).map(str::to_owned);
            (values.collect(), &source.folder)
        };

        let mut files: Files = files::at_any_depth(folder)?;
        // A symbolic link that was published from Windows holds only its target.
        files.retain(|_, text| !text.starts_with(b"../"));
        let (names, start) = field("license-file");
        for path in names.iter().map(|name| start.join(name)) {
            if path.is_file() {
                files::add_named(&mut files, &path)?;
            }
        }
        // Someone else's crate may have been copied into the user's workspace. That
        // workspace's licence is then not its own.
        let shares_licence =
            |root: &&Manifest| root.folder != own_root || field("license").1 == own_root;
        if let Some(root) = root.as_ref().filter(shares_licence) {
            files::inherit(&mut files, &root.folder)?;
        }
        let is_checkout: bool = !is_copy && artifact.package_id.repr.starts_with("git+");
        let mut checkouts = folder
            .ancestors()
            .filter(|above| is_checkout && above.join(".git").exists());
        if let Some(checkout) = checkouts.next() {
            files::inherit(&mut files, checkout)?;
        }
        Ok(Self {
            title: [field("name").0, field("version").0].concat().join(" "),
            expression: field("license").0.pop(),
            authors: field("authors").0,
            repository: field("repository").0.pop(),
            files,
        })
    }

    fn of_standard_library() -> Self {
        Self {
            title: "The Rust standard library".to_owned(),
            expression: Some("MIT OR Apache-2.0".to_owned()),
            authors: vec!["The Rust Project Developers".to_owned()],
            repository: Some("https://github.com/rust-lang/rust".to_owned()),
            files: Files::new(),
        }
    }
}

/// The notices of the crates that cargo has compiled for the targets. Build scripts,
/// macros and their dependencies are compiled for this machine, and are in no library.
pub fn of_dependencies(
    workspace: &Metadata,
    package: &Package,
    built: &[Built],
    target_dir: &Path,
) -> Result<Vec<Notice>> {
    let mut linked: BTreeMap<&PackageId, &Artifact> = BTreeMap::new();
    for Built {
        target, artifacts, ..
    } in built
    {
        let is_for_target = |artifact: &&Artifact| {
            let files = artifact.filenames.iter();
            let files = files.map(|file| file.strip_prefix(target_dir).unwrap_or(file));
            files.flatten().any(|folder| folder == target.triple)
        };
        let found = artifacts.iter().filter(is_for_target);
        linked.extend(found.map(|artifact| (&artifact.package_id, artifact)));
    }
    linked.remove(&package.id);

    let mut notices: Vec<Notice> = Vec::new();
    for (id, artifact) in linked {
        let notice: Notice = Notice::of_dependency(artifact, workspace.workspace_root.as_ref())?;
        if !notice.has_text() && !workspace.workspace_members.contains(id) {
            note(format_args!(
                "warning: the dependency {} has no licence to pack",
                notice.title
            ));
        }
        notices.push(notice);
    }
    // The ids hold this machine's paths, which must not decide the order.
    notices.sort_by(|a, b| a.title.cmp(&b.title));
    if !notices.is_empty() {
        notices.push(Notice::of_standard_library());
    }
    Ok(notices)
}
