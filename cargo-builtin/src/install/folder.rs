//! A folder of installed builtins, with the record of which files are ours.
//!
//! A library has one file, a loader, and a symbolic link under the name of each builtin.
//! Version 0.5.0 made a hard link for each builtin instead, and kept the same record.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::build_options::name_in;
use crate::files::{lock_folder, sha256, write_synced};
use crate::loader;

/// Starts the name of the record and of our temporary files.
const PREFIX: &str = ".cargo-builtin";
const RECORD: &str = ".cargo-builtin.json";

/// A file that was installed. It is ours only while it still has this content.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The name of a builtin, or of a library's file or loader.
    #[serde(rename = "builtin")]
    name: String,
    pub library: String,
    sha256: String,
}

impl Entry {
    fn is_builtin(&self) -> bool {
        !shared_files(&self.library).contains(&self.name)
    }
}

pub fn library_file(library: &str) -> String {
    format!("{}.so", library.replace('/', "."))
}

pub fn loader_file(library: &str) -> String {
    loader::file_name(name_in(library))
}

/// The files that all the builtins of a library use.
pub fn shared_files(library: &str) -> [String; 2] {
    [loader_file(library), library_file(library)]
}

/// What stands under a name.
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
        let lock: File = lock_folder(path)?;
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
        let builtins = entries.filter(|entry| entry.is_builtin());
        let mut names: Vec<_> = builtins.map(|entry| entry.name.clone()).collect();
        names.sort();
        names.dedup();
        names
    }

    /// The libraries that have a builtin of this name on record.
    pub fn owners_of(&self, builtin: &str) -> Vec<String> {
        let entries = self
            .entries
            .iter()
            .filter(|entry| entry.name == builtin && entry.is_builtin());
        entries.map(|entry| entry.library.clone()).collect()
    }

    pub fn has_on_record(&self, library: &str, name: &str) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.library == library && entry.name == name)
    }

    pub fn file(&self, name: &str) -> Result<PathBuf> {
        let is_special = matches!(name, "" | "." | "..") || name.starts_with(PREFIX);
        ensure!(
            !is_special && !name.contains('/'),
            "a file cannot have the name of the builtin `{name}`"
        );
        Ok(self.path.join(name))
    }

    pub fn occupant(&self, name: &str) -> Result<Occupant<'_>> {
        let file = self.file(name)?;
        let unreadable = || format!("cannot read {}", file.display());
        let metadata = match file.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Occupant::Nothing),
            other => other.with_context(unreadable)?,
        };
        if metadata.is_dir() {
            return Ok(Occupant::Folder);
        }
        let mut entries = self
            .entries
            .iter()
            .filter(|entry| entry.name == name)
            .peekable();
        let entry: Option<&Entry> = if metadata.is_symlink() {
            let target: PathBuf = fs::read_link(&file).with_context(unreadable)?;
            entries.find(|entry| target == Path::new(&library_file(&entry.library)))
        } else if metadata.is_file() && entries.peek().is_some() {
            let sha256 = sha256(&fs::read(&file).with_context(unreadable)?);
            entries.find(|entry| entry.sha256 == sha256)
        } else {
            None
        };
        Ok(entry.map_or(Occupant::ForeignFile, Occupant::Installed))
    }

    /// Puts a library, its links and its loader in place, replacing what is there.
    ///
    /// Links to one file are mapped once: that is how builtins share their state.
    pub fn place(
        &mut self,
        library: &str,
        builtins: &[String],
        content: &[u8],
        loader: &str,
    ) -> Result<()> {
        let staging = self.staging()?;
        let (file, loader_name) = (library_file(library), loader_file(library));
        write_synced(&staging.path().join(&file), content, 0o755)?;
        write_synced(&staging.path().join(&loader_name), loader.as_bytes(), 0o644)?;
        for builtin in builtins {
            symlink(&file, staging.path().join(builtin))
                .context("cannot make a symbolic link there")?;
        }
        let checksum: String = sha256(content);
        let names = [&file].into_iter().chain(builtins);
        let mut files: Vec<(String, String)> =
            names.map(|name| (name.clone(), checksum.clone())).collect();
        files.push((loader_name, sha256(loader.as_bytes())));
        self.commit(library, &staging, files)
    }

    /// Makes the library's loader, if it has one, enable what is still on record.
    pub fn update_loader(&mut self, library: &str) -> Result<()> {
        let name: String = loader_file(library);
        if !matches!(self.occupant(&name)?, Occupant::Installed(entry) if entry.library == library)
        {
            return Ok(());
        }
        let old: String = fs::read_to_string(self.file(&name)?)?;
        let new: String = loader::with_builtins(&old, &self.builtins_of(library));
        let staging = self.staging()?;
        write_synced(&staging.path().join(&name), new.as_bytes(), 0o644)?;
        self.commit(library, &staging, vec![(name, sha256(new.as_bytes()))])
    }

    /// Moves staged files, given with their checksums, into the folder. They arrive
    /// by rename, because writing into a mapped file crashes the shells that use it.
    fn commit(
        &mut self,
        library: &str,
        staging: &TempDir,
        files: Vec<(String, String)>,
    ) -> Result<()> {
        let entry = |(name, sha256)| Entry {
            name,
            library: library.to_owned(),
            sha256,
        };
        let new: Vec<Entry> = files.into_iter().map(entry).collect();
        // While the record lists both versions, an interruption loses track of neither.
        self.entries.extend(new.clone());
        self.save()?;
        for entry in &new {
            fs::rename(staging.path().join(&entry.name), self.file(&entry.name)?)?;
        }
        self.entries
            .retain(|old| new.iter().all(|entry| entry.name != old.name));
        self.entries.extend(new);
        self.save()
    }

    /// Takes a name off the record, and deletes its file if that is still ours.
    /// Returns `false` if something else has taken the name and stays.
    pub fn remove(&mut self, name: &str) -> Result<bool> {
        let file = self.file(name)?;
        let is_gone = match self.occupant(name)? {
            Occupant::Installed(_) => match fs::remove_file(&file) {
                Ok(()) => true,
                Err(error) => bail!("cannot remove {}: {error}", file.display()),
            },
            Occupant::Nothing => true,
            Occupant::Folder | Occupant::ForeignFile => false,
        };
        self.entries.retain(|entry| entry.name != name);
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
