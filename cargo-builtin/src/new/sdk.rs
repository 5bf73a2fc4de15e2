//! Where a new crate gets the SDK from. That is never a registry, where the name
//! `bash-builtins` belongs to another crate.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

pub enum Sdk {
    Checkout(PathBuf),
    Git {
        url: String,
        revision: Option<String>,
    },
}

impl Sdk {
    /// Reads the value of `--sdk`.
    pub fn at(location: &str) -> Result<Self> {
        if location.contains("://") {
            return Ok(Self::git(location.strip_prefix("git+").unwrap_or(location)));
        }
        let folder = Path::new(location).canonicalize().with_context(|| {
            format!("--sdk {location} is neither a folder nor a URL of the form SCHEME://...")
        })?;
        // The folder of one of the SDK's crates is as good as the root.
        match folder.ancestors().take(2).find(|root| is_checkout(root)) {
            Some(root) => Ok(Self::Checkout(root.to_owned())),
            None => {
                bail!("{location} is no checkout of the SDK: it lacks bash-builtins/Cargo.toml")
            }
        }
    }

    /// The commit that `cargo install --git` took this tool from, or else the
    /// checkout that it was built in.
    pub fn of_this_tool() -> Result<Self> {
        if let Some(source) = installed_git_source() {
            return Ok(Self::git(&source));
        }
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
        // Cargo marks the checkouts in its cache, which it may delete at any time.
        let root = root.filter(|root| is_checkout(root) && !root.join(".cargo-ok").exists());
        let root = root.context(
            "cannot tell where this tool came from; give the SDK's folder or git URL with --sdk",
        )?;
        Ok(Self::Checkout(root.to_owned()))
    }

    /// Reads `URL[?branch=NAME][#REVISION]`, which is how cargo writes a source.
    fn git(source: &str) -> Self {
        let (url, revision) = source.split_once('#').unwrap_or((source, ""));
        let (url, query) = url.split_once('?').unwrap_or((url, ""));
        let (_, reference) = query.split_once('=').unwrap_or_default();
        let revision = [revision, reference].into_iter().find(|r| !r.is_empty());
        Self::Git {
            url: url.to_owned(),
            revision: revision.map(str::to_owned),
        }
    }

    /// The TOML value for a dependency on one of the SDK's packages.
    pub fn dependency(&self, package: &str) -> Result<String> {
        let source = match self {
            Self::Checkout(root) => {
                let path = root.join(package);
                let path = path.to_str().context("the SDK's path is not UTF-8")?;
                format!("path = {}", toml_string(path)?)
            }
            Self::Git {
                url,
                revision: None,
            } => format!("git = {}", toml_string(url)?),
            Self::Git {
                url,
                revision: Some(revision),
            } => {
                format!(
                    "git = {}, rev = {}",
                    toml_string(url)?,
                    toml_string(revision)?
                )
            }
        };
        Ok(format!("{{ {source} }}"))
    }
}

fn is_checkout(root: &Path) -> bool {
    let has = |package: &&str| root.join(package).join("Cargo.toml").is_file();
    ["bash-builtins", "bash-builtins-test"].iter().all(has)
}

/// `cargo install` lists what it put in `ROOT/bin` in `ROOT/.crates2.json`, under
/// keys like `NAME VERSION (git+URL#COMMIT)`.
fn installed_git_source() -> Option<String> {
    let tool = env::current_exe().ok()?.canonicalize().ok()?;
    let bin = tool.parent().filter(|folder| folder.ends_with("bin"))?;
    let listing = fs::read(bin.with_file_name(".crates2.json")).ok()?;
    let listing: Value = serde_json::from_slice(&listing).ok()?;
    let start = concat!(
        env!("CARGO_PKG_NAME"),
        " ",
        env!("CARGO_PKG_VERSION"),
        " (git+"
    );
    let mut keys = listing.get("installs")?.as_object()?.keys();
    keys.find_map(|key| Some(key.strip_prefix(start)?.strip_suffix(')')?.to_owned()))
}

fn toml_string(text: &str) -> Result<String> {
    ensure!(
        !text.contains(char::is_control),
        "the SDK's location {text:?} has a control character"
    );
    Ok(format!(
        "\"{}\"",
        text.replace('\\', r"\\").replace('"', "\\\"")
    ))
}
