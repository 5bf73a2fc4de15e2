//! A database's file, which the script may remove, replace or overwrite while it is open.

use crate::statement::Outcome;
use bash_builtins::Error;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

#[derive(Clone)]
pub struct File {
    pub path: PathBuf,
    /// The device and the inode.
    pub identity: (u64, u64),
    /// The size, and the time of the last change.
    pub version: (u64, i64, i64),
}

impl File {
    pub fn at(path: PathBuf) -> Option<File> {
        let status: fs::Metadata = fs::metadata(&path).ok()?;
        Some(File {
            path,
            identity: (status.dev(), status.ino()),
            version: (status.size(), status.ctime(), status.ctime_nsec()),
        })
    }

    pub fn as_it_is_now(&self) -> Outcome<File> {
        Ok(File::at(self.path.clone()).ok_or_else(|| self.error("the file has gone"))?)
    }

    pub fn has_log(&self) -> bool {
        let mut log: PathBuf = self.path.clone();
        log.as_mut_os_string().push("-wal");
        log.exists()
    }

    pub fn error(&self, problem: &str) -> Error {
        Error::new(format!("{}: {problem}", self.path.display()))
    }
}

/// The URI that opens a path for reading only.
pub fn read_only_uri(path: &[u8]) -> Vec<u8> {
    let escaped: String = path.iter().map(|byte| format!("%{byte:02x}")).collect();
    format!("file:{escaped}?mode=ro").into()
}
