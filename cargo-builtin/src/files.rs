//! What `install`, `package` and `bash` do alike with files.

use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};
use rustix::fs::{FlockOperation, flock};
use sha2::{Digest, Sha256};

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

pub fn sha256(content: &[u8]) -> String {
    hexadecimal(&Sha256::digest(content))
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
