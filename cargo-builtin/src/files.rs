//! What several commands do alike with files.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use rustix::fs::{FlockOperation, flock};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

/// Keeps other runs of the tool out of a folder, for as long as the result lives.
pub fn lock_folder(path: &Path) -> Result<File> {
    let lock: File = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    // Some network file systems cannot lock a folder. Each step is still atomic there.
    let _ = flock(&lock, FlockOperation::LockExclusive);
    Ok(lock)
}

pub fn write_synced(path: &Path, content: &[u8], mode: u32) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(content)?;
    file.set_permissions(Permissions::from_mode(mode))?;
    file.sync_all()
}

/// Writes a file by rename, so that nobody sees half of it. It keeps the permissions of
/// the file that it replaces.
pub fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let mut draft = NamedTempFile::new_in(path.with_file_name(""))?;
        draft.write_all(content)?;
        if let Ok(old) = path.metadata() {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.persist(path)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub fn sha256(content: &[u8]) -> String {
    hexadecimal(&Sha256::digest(content))
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
