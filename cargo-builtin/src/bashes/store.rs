//! The folder of provided bashes. Each has `NAME/bin/bash` and `NAME/include/bash`.

use std::env;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::files::lock_folder;
use crate::output::status;
use crate::process::output_of;

/// Says how a bash was made, and marks its folder as ours.
const RECIPE: &str = "recipe";
const DRAFT: &str = ".draft";

pub struct Store(PathBuf);

impl Store {
    pub fn locate() -> Result<Self> {
        let absolute = |path: &PathBuf| path.is_absolute();
        let cache: PathBuf = (env::var_os("XDG_CACHE_HOME")
            .map(PathBuf::from)
            .filter(absolute))
        .or_else(|| Some(env::home_dir().filter(absolute)?.join(".cache")))
        .context("there is no home folder; set XDG_CACHE_HOME")?;
        ensure!(
            !cache.as_os_str().as_encoded_bytes().contains(&b':'),
            "a list of bashes cannot hold a colon, and {} has one; set XDG_CACHE_HOME",
            cache.display()
        );
        Ok(Self(cache.join("cargo-builtin/bashes")))
    }

    pub fn lock(&self) -> Result<File> {
        fs::create_dir_all(&self.0)
            .with_context(|| format!("cannot create {}", self.0.display()))?;
        lock_folder(&self.0)
    }

    pub fn bash(&self, name: &str) -> PathBuf {
        self.0.join(name).join("bin/bash")
    }

    pub fn names(&self) -> Result<Vec<String>> {
        let entries = match fs::read_dir(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            other => other.with_context(|| format!("cannot list {}", self.0.display()))?,
        };
        let mut names: Vec<String> = Vec::new();
        for entry in entries {
            names.extend(entry?.file_name().into_string());
        }
        names.retain(|name| is_name(name) && self.0.join(name).join(RECIPE).is_file());
        names.sort();
        Ok(names)
    }

    /// Whether this very bash is there. Another under its name is an error.
    pub fn has(&self, name: &str, recipe: &str) -> Result<bool> {
        ensure!(
            is_name(name),
            "{name:?} cannot name a bash; give --name, with letters, digits and `.+-_~`"
        );
        match fs::read_to_string(self.0.join(name).join(RECIPE)) {
            Err(_) => Ok(false),
            Ok(found) if found == recipe => Ok(true),
            Ok(_) => bail!(
                "another bash is called `{name}`; give --name, or run `cargo builtin bash remove {name}`"
            ),
        }
    }

    /// Has `fill` make a draft, which it is told the final path of. The bash appears
    /// whole or not at all. Returns its version.
    pub fn add(
        &self,
        name: &str,
        recipe: &str,
        fill: impl FnOnce(&Path, &Path) -> Result<()>,
    ) -> Result<String> {
        let staging: TempDir = TempDir::with_prefix_in(DRAFT, &self.0)?;
        let (draft, home) = (staging.path().join(name), self.0.join(name));
        fs::create_dir_all(draft.join("bin"))?;
        fill(&draft, &home)?;
        fs::write(draft.join(RECIPE), recipe)?;
        fs::rename(&draft, &home).with_context(|| format!("cannot create {}", home.display()))?;
        // A launcher works only in its final place.
        version_of(&self.bash(name)).inspect_err(|_| drop(fs::rename(&home, &draft)))
    }

    pub fn remove(&self, names: &[String]) -> Result<()> {
        let _lock: File = self.lock()?;
        let known: Vec<String> = self.names()?;
        if let Some(name) = names.iter().find(|name| !known.contains(name)) {
            bail!("there is no bash `{name}`; see `cargo builtin bash list`");
        }
        let bin: TempDir = TempDir::with_prefix_in(DRAFT, &self.0)?;
        for name in known.iter().filter(|name| names.contains(name)) {
            fs::rename(self.0.join(name), bin.path().join(name))?;
            status("Removed", format_args!("bash `{name}`"));
        }
        Ok(bin.close()?)
    }
}

pub fn is_name(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || ".+-_~".contains(c);
    name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(is_allowed)
}

pub fn version_of(bash: &Path) -> Result<String> {
    let code: &str = r#"echo "${BASH_VERSINFO[0]}.${BASH_VERSINFO[1]}.${BASH_VERSINFO[2]}""#;
    let mut command = Command::new(bash);
    command.args(["--norc", "-c", code]).env_remove("BASH_ENV");
    Ok(output_of(&mut command)?.trim_end().to_owned())
}
