//! Which crates are linked into a library, and where each keeps its licence.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use cargo_metadata::{Artifact, Metadata, Package, PackageId};

use super::files::{self, Files};
use super::notice::Notice;
use crate::manifest::Manifest;
use crate::output::note;
use crate::package::contents::Built;

/// The notices of the crates that cargo has compiled for the targets. Build scripts,
/// macros and their dependencies are compiled for this machine, and are in no library.
pub fn notices(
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
        let notice: Notice = notice_of(artifact, workspace.workspace_root.as_ref())?;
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
        notices.push(standard_library());
    }
    Ok(notices)
}

/// `own_root` is the root of the user's workspace.
fn notice_of(artifact: &Artifact, own_root: &Path) -> Result<Notice> {
    let dependency: Dependency = Dependency::read(artifact)?;
    let field = |key: &str| dependency.field(key).0;
    Ok(Notice {
        title: [field("name"), field("version")].concat().join(" "),
        expression: field("license").pop(),
        authors: field("authors"),
        repository: field("repository").pop(),
        files: dependency.licence_files(own_root)?,
    })
}

fn standard_library() -> Notice {
    Notice {
        title: "The Rust standard library".to_owned(),
        expression: Some("MIT OR Apache-2.0".to_owned()),
        authors: vec!["The Rust Project Developers".to_owned()],
        repository: Some("https://github.com/rust-lang/rust".to_owned()),
        files: Files::new(),
    }
}

struct Dependency {
    manifest: Manifest,
    workspace: Option<Manifest>,
    is_git_checkout: bool,
}

impl Dependency {
    fn read(artifact: &Artifact) -> Result<Self> {
        let path: &Path = artifact.manifest_path.as_ref();
        let folder: &Path = path.parent().unwrap_or(path);
        let manifest: Manifest = Manifest::read(folder)?;
        let (source, _) = artifact.package_id.repr.split_once('+').unwrap_or_default();
        // A crate from a registry, or a copy by `cargo vendor`, has been taken out of its
        // repository. Whatever lies above it now is someone else's.
        let is_in_repository: bool =
            matches!(source, "git" | "path") && !folder.join(".cargo-checksum.json").exists();
        let workspace: Option<Manifest> = match manifest.strings(&["package", "workspace"]).next() {
            _ if !is_in_repository => None,
            Some(root) => Some(Manifest::read(&folder.join(root))?),
            None => Manifest::of_workspace(folder)?,
        };
        Ok(Self {
            manifest,
            workspace,
            is_git_checkout: is_in_repository && source == "git",
        })
    }

    /// The values of a key of `[package]`, and the folder of the manifest that has them.
    fn field(&self, key: &str) -> (Vec<String>, &Path) {
        let is_inherited: bool = self.manifest.get(&["package", key, "workspace"]).is_some();
        let (source, keys): (&Manifest, &[&str]) = match &self.workspace {
            Some(root) if is_inherited => (root, &["workspace", "package", key]),
            _ => (&self.manifest, &["package", key]),
        };
        (
            source.strings(keys).map(str::to_owned).collect(),
            &source.folder,
        )
    }

    fn licence_files(&self, own_root: &Path) -> Result<Files> {
        let folder: &Path = &self.manifest.folder;
        let mut found: Files = files::at_any_depth(folder)?;
        // A symbolic link that was published from Windows holds only its target.
        found.retain(|_, text| !text.starts_with(b"../"));
        let (names, start) = self.field("license-file");
        for path in names.iter().map(|name| start.join(name)) {
            if path.is_file() {
                files::add_named(&mut found, &path)?;
            }
        }

        // Someone else's crate may have been copied into the user's workspace. So that
        // workspace's licence counts only for a crate that inherits `license`.
        let workspace: Option<&Path> = (self.workspace.as_ref().map(|root| &*root.folder))
            .filter(|&root| root != own_root || self.field("license").1 == own_root);
        let is_checkout = |above: &&Path| self.is_git_checkout && above.join(".git").exists();
        for root in workspace
            .into_iter()
            .chain(folder.ancestors().find(is_checkout))
        {
            files::inherit(&mut found, root)?;
        }
        Ok(found)
    }
}
