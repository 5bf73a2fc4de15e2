//! Copies of cargo's output that never change.
//!
//! Cargo replaces `libNAME.so` whenever any process builds it, so bash loads a
//! copy. Each process holds a shared lock on the copies it uses, and a copy that
//! nobody has used for a while is removed.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustix::fs::{FlockOperation, flock};
use rustix::io::retry_on_intr;

/// Covers the time between a lock's end at `exec` and bash opening the copy.
const GRACE: Duration = Duration::from_secs(60);
const CLAIM: &str = "claim";

/// The copies in one target directory. Only one exists at a time, across all
/// processes, so two builds with different features cannot swap their results.
pub(super) struct Store {
    folder: PathBuf,
    _turn: File,
}

impl Store {
    pub(super) fn lock(target_dir: &Path) -> io::Result<Self> {
        if !target_dir.exists() {
            // Cargo marks a target directory as a cache only if it creates it.
            fs::create_dir_all(target_dir)?;
            let tag = "Signature: 8a477f597d28d172789f06886806bc55\n";
            fs::write(target_dir.join("CACHEDIR.TAG"), tag)?;
        }
        let folder = target_dir.join("bash-builtins");
        fs::create_dir_all(&folder)?;
        let turn = File::create(folder.join("lock"))?;
        retry_on_intr(|| flock(&turn, FlockOperation::LockExclusive))?;
        Ok(Self {
            folder,
            _turn: turn,
        })
    }

    /// Returns a copy of `artifact`, and the lock that keeps it in existence.
    pub(super) fn snapshot(&self, artifact: &Path) -> io::Result<(PathBuf, File)> {
        let _no_cargo_writes = lock_out_cargo(artifact)?;
        let metadata = fs::metadata(artifact)?;
        let mut identity = DefaultHasher::new();
        (artifact, metadata.len(), metadata.modified()?).hash(&mut identity);
        let folder = self.folder.join(format!("{:016x}", identity.finish()));
        fs::create_dir_all(&folder)?;

        let claim = File::create(folder.join(CLAIM))?;
        retry_on_intr(|| flock(&claim, FlockOperation::LockShared))?;
        claim.set_modified(SystemTime::now())?;

        let copy = folder.join(artifact.file_name().unwrap_or_default());
        if !copy.exists() {
            let partial = folder.join("partial");
            fs::copy(artifact, &partial)?;
            fs::rename(&partial, &copy)?;
            self.remove_unused();
        }
        Ok((copy, claim))
    }

    fn remove_unused(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if is_unused(&entry.path()).unwrap_or(false) {
                // What stays behind only takes up space.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

fn is_unused(folder: &Path) -> io::Result<bool> {
    let claim = File::open(folder.join(CLAIM))?;
    let age = claim.metadata()?.modified()?.elapsed().unwrap_or_default();
    Ok(age > GRACE && flock(&claim, FlockOperation::NonBlockingLockExclusive).is_ok())
}

/// Takes the lock that cargo holds on a profile's folder while it builds there.
fn lock_out_cargo(artifact: &Path) -> io::Result<Option<File>> {
    let mut folders = artifact.ancestors().skip(1).take(2);
    let lock = folders.find_map(|folder| File::open(folder.join(".cargo-lock")).ok());
    if let Some(lock) = &lock {
        retry_on_intr(|| flock(lock, FlockOperation::LockExclusive))?;
    }
    Ok(lock)
}
