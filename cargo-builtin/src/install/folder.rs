//! A folder of installed builtins, with the record of which files are ours.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rustix::fs::{FlockOperation, flock};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

/// Starts the name of every file of ours that is not a builtin.
const PREFIX: &str = ".cargo-builtin";
const RECORD: &str = ".cargo-builtin.json";

/// A file that was installed. It is ours only while it still has this content.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub builtin: String,
    pub library: String,
    sha256: String,
}

/// What stands under a builtin's name.
pub enum Occupant<'a> {
    Nothing,
    Installed(&'a Entry),
    Folder,
    ForeignFile,
}

/// Holding one keeps other runs of the tool out of the folder.
pub struct Folder {
    path: PathBuf,
    entries: Vec<Entry>,
    _lock: File,
}

impl Folder {
    pub fn lock(path: &Path) -> Result<Self> {
        let lock = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        // Some network file systems cannot lock a folder. Each step is still atomic there.
        let _ = flock(&lock, FlockOperation::LockExclusive);
        let record = path.join(RECORD);
        let entries = read_record(&record).with_context(|| {
            format!(
                "cannot read {}; remove it, and install again with --force",
                record.display()
            )
        })?;
        Ok(Self {
            path: path.to_owned(),
            entries,
            _lock: lock,
        })
    }

    /// The builtins that are on record for `library`.
    pub fn builtins_of(&self, library: &str) -> Vec<String> {
        let entries = self.entries.iter().filter(|entry| entry.library == library);
        let mut names: Vec<_> = entries.map(|entry| entry.builtin.clone()).collect();
        names.sort();
        names.dedup();
        names
    }

    pub fn is_on_record(&self, builtin: &str) -> bool {
        self.entries.iter().any(|entry| entry.builtin == builtin)
    }

    pub fn file(&self, builtin: &str) -> Result<PathBuf> {
        let is_special = matches!(builtin, "" | "." | "..") || builtin.starts_with(PREFIX);
        ensure!(
            !is_special && !builtin.contains('/'),
            "a file cannot have the name of the builtin `{builtin}`"
        );
        Ok(self.path.join(builtin))
    }

    pub fn occupant(&self, builtin: &str) -> Result<Occupant<'_>> {
        let file = self.file(builtin)?;
        let unreadable = || format!("cannot read {}", file.display());
        let metadata = match file.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Occupant::Nothing),
            other => other.with_context(unreadable)?,
        };
        if metadata.is_dir() {
            return Ok(Occupant::Folder);
        }
        if !metadata.is_file() || !self.is_on_record(builtin) {
            return Ok(Occupant::ForeignFile);
        }
        let sha256 = sha256(&fs::read(&file).with_context(unreadable)?);
        let mut entries = self.entries.iter();
        let entry = entries.find(|entry| entry.builtin == builtin && entry.sha256 == sha256);
        Ok(entry.map_or(Occupant::ForeignFile, Occupant::Installed))
    }

    /// Puts `content` under each name, replacing what is there.
    ///
    /// The names are hard links, because the loader maps each inode once: that is
    /// how builtins share their state. They arrive by rename, because writing into
    /// a mapped file crashes the shells that use it.
    pub fn place(&mut self, library: &str, builtins: &[String], content: &[u8]) -> Result<()> {
        let staging = self.staging()?;
        let original = staging.path().join(PREFIX);
        write_synced(&original, content, 0o755)?;
        for builtin in builtins {
            let link = staging.path().join(builtin);
            fs::hard_link(&original, link).context("cannot make a hard link there")?;
        }

        // While the record lists both versions, an interruption loses track of neither.
        let sha256 = sha256(content);
        let new = builtins.iter().map(|builtin| Entry {
            builtin: builtin.clone(),
            library: library.to_owned(),
            sha256: sha256.clone(),
        });
        self.entries.extend(new.clone());
        self.save()?;
        for builtin in builtins {
            fs::rename(staging.path().join(builtin), self.file(builtin)?)?;
        }
        self.entries
            .retain(|entry| !builtins.contains(&entry.builtin));
        self.entries.extend(new);
        self.save()
    }

    /// Takes a builtin off the record, and deletes its file if that is still ours.
    /// Returns `false` if something else has taken the name and stays.
    pub fn remove(&mut self, builtin: &str) -> Result<bool> {
        let file = self.file(builtin)?;
        let is_gone = match self.occupant(builtin)? {
            Occupant::Installed(_) => match fs::remove_file(&file) {
                Ok(()) => true,
                Err(error) => bail!("cannot remove {}: {error}", file.display()),
            },
            Occupant::Nothing => true,
            Occupant::Folder | Occupant::ForeignFile => false,
        };
        self.entries.retain(|entry| entry.builtin != builtin);
        self.save()?;
        Ok(is_gone)
    }

    fn save(&self) -> Result<()> {
        let record = self.path.join(RECORD);
        let saved = if self.entries.is_empty() {
            fs::remove_file(&record)
        } else {
            let staging = self.staging()?;
            let draft = staging.path().join(RECORD);
            write_synced(&draft, &serde_json::to_vec_pretty(&self.entries)?, 0o644)
                .and_then(|()| fs::rename(draft, &record))
        };
        saved.with_context(|| format!("cannot update {}", record.display()))
    }

    fn staging(&self) -> io::Result<TempDir> {
        TempDir::with_prefix_in(PREFIX, &self.path)
    }
}

fn read_record(path: &Path) -> Result<Vec<Entry>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        bytes => Ok(serde_json::from_slice(&bytes?)?),
    }
}

fn write_synced(path: &Path, content: &[u8], mode: u32) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(content)?;
    file.set_permissions(Permissions::from_mode(mode))?;
    file.sync_all()
}

fn sha256(content: &[u8]) -> String {
    let digest = Sha256::digest(content);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}
