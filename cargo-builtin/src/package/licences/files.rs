//! Finds the files that hold a crate's licences.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

const USUAL_NAMES: &str =
    "COPYING COPYRIGHT LICENCE LICENCES LICENSE LICENSES NOTICE NOTICES UNLICENSE";
/// A name with one of these words is not that of the crate's own licence.
const ABOUT_OTHERS: &str = "3RDPARTY COPYRIGHT DEPENDENCY NOTICE NOTICES THIRD THIRDPARTY";
const TEXT_EXTENSIONS: &str = "adoc htm html markdown md rst txt";
/// With these, a file is a backup, a key or part of a program, whatever its name.
const OTHER_EXTENSIONS: &str =
    "bak bash c cc cpp h hbs in js json key orig pem pl py rej rs sh toml yaml yml";
/// What is in these folders is not compiled into a library.
const NOT_COMPILED: &str = "benches examples node_modules target test tests";

/// Contents, by their paths from the crate's folder.
pub type Files = BTreeMap<String, Vec<u8>>;

/// The files of `folder` that have a usual name, and all that is in a subfolder which
/// has one, such as `LICENSES/`.
pub fn at_top(folder: &Path) -> Result<Files> {
    collect(folder, |_| false)
}

/// The same at any depth, so that the licence of bundled C code is among them.
pub fn at_any_depth(folder: &Path) -> Result<Files> {
    collect(folder, |subfolder| {
        // These mark another crate, and a folder of build products.
        let mut marks = ["Cargo.toml", "CACHEDIR.TAG"].into_iter();
        !is_among(&name_of(subfolder), NOT_COMPILED)
            && subfolder.read_dir().is_ok()
            && !marks.any(|mark| subfolder.join(mark).exists())
    })
}

/// Adds the file that a manifest names as its `license-file`.
pub fn add_named(files: &mut Files, path: &Path) -> Result<()> {
    let text: Vec<u8> = read(path)?;
    if !files.values().any(|known| *known == text) {
        let mut name: String = name_of(path);
        while files.contains_key(&name) {
            name += ".txt";
        }
        files.insert(name, text);
    }
    Ok(())
}

/// Adds the files of the workspace in `root`, unless the crate has a licence itself.
pub fn inherit(files: &mut Files, root: &Path) -> Result<()> {
    if !has_own_licence(files) {
        for (name, text) in at_top(root)? {
            files.entry(name).or_insert(text);
        }
    }
    Ok(())
}

/// A notice does not count, and neither does the licence of a part that the crate bundles.
pub fn has_own_licence(files: &Files) -> bool {
    files.keys().any(|name| match name.split_once('/') {
        Some((folder, _)) => is_among(&folder.to_ascii_uppercase(), USUAL_NAMES),
        None => !words(&name.to_ascii_uppercase()).any(|word| is_among(word, ABOUT_OTHERS)),
    })
}

fn collect(root: &Path, is_searched: fn(&Path) -> bool) -> Result<Files> {
    let mut files = Files::new();
    // Each folder to list, and whether it or one above it has a usual name.
    let mut folders: Vec<(PathBuf, bool)> = vec![(root.to_owned(), false)];
    while let Some((folder, holds_licences)) = folders.pop() {
        let unreadable = || format!("cannot list {}", folder.display());
        for entry in fs::read_dir(&folder).with_context(unreadable)? {
            let path: PathBuf = entry.with_context(unreadable)?.path();
            let name: String = name_of(&path);
            if is_clutter(&name) {
                continue;
            }
            if path.is_file() && (holds_licences || is_usual_file_name(&name)) {
                files.insert(path.strip_prefix(root)?.display().to_string(), read(&path)?);
            }
            // Further down, a folder `licenses` is likely to hold a program's data.
            let is_top: bool = folder == root;
            let is_usual: bool = is_among(&name, USUAL_NAMES)
                || (is_top && is_among(&name.to_ascii_uppercase(), USUAL_NAMES));
            // Any other link could lead back up.
            let is_entered: bool = match path.is_symlink() {
                true => is_top && is_usual,
                false => holds_licences || is_usual || is_searched(&path),
            };
            if path.is_dir() && is_entered {
                folders.push((path, holds_licences || is_usual));
            }
        }
    }
    Ok(files)
}

/// Like `LICENSE-APACHE`, `MIT-LICENSE`, `License.md` and `license-mit`, but not
/// `license-key.txt` or `check-license`. What is packed gets published.
fn is_usual_file_name(name: &str) -> bool {
    let stem: &str = name.split('.').next().unwrap_or_default();
    if words(stem).any(|word| is_among(word, USUAL_NAMES)) {
        return true;
    }
    let name: String = name.to_ascii_lowercase();
    let mut words = words(&name);
    let first: String = words.next().unwrap_or_default().to_ascii_uppercase();
    let is_expected = |word: &str| {
        is_among(word, TEXT_EXTENSIONS)
            || spdx::imprecise_license_id(word).is_some()
            || word.bytes().all(|byte| byte.is_ascii_digit())
    };
    is_among(&first, USUAL_NAMES) && words.all(is_expected)
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(['-', '.', '_', ' '])
}

fn is_clutter(name: &str) -> bool {
    let (_, extension) = name.rsplit_once('.').unwrap_or_default();
    name.starts_with('.') || name.ends_with('~') || is_among(extension, OTHER_EXTENSIONS)
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read the licence {}", path.display()))
}
