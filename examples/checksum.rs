//! Threads: hashes files on every core, and stops at once on Ctrl-C.

use bash_builtins::process::Worker;
use bash_builtins::var::Var;
use bash_builtins::{Result, Shell, builtin, error};
use sha2::{Digest, Sha256};
use std::io::{self, Read};
use std::path::Path;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

const BLOCK_SIZE: usize = 64 * 1024;

/// Put the SHA-256 sum of each of FILES in the associative array VAR.
///
/// The keys are the names as they were given. A file that cannot be read is
/// reported, and gets no key. After Ctrl-C, VAR is as it was.
///
/// Exit Status:
/// Fails if a file cannot be read, or VAR cannot be assigned.
#[builtin(complete)]
fn checksum(sh: &Shell, var: &str, files: Vec<&Path>) -> Result<bool> {
    let array: Var<'_> = sh.var(var);
    // A malformed name is refused before the work.
    array.kind()?;

    let outcomes: Vec<io::Result<String>> =
        sh.parallel(&files, |file, worker| sum(file, worker))?;
    let mut sums: Vec<(&Path, String)> = Vec::with_capacity(files.len());
    for (file, outcome) in files.iter().zip(outcomes) {
        match outcome {
            Ok(sum) => sums.push((file, sum)),
            Err(reason) => error!("{reason}"),
        }
    }
    let all_were_read: bool = sums.len() == files.len();
    array.set_map(sums)?;
    Ok(all_were_read)
}

fn sum(path: &Path, worker: &Worker) -> io::Result<String> {
    // Unlike a `File`, this fails on Ctrl-C, even while it waits for a FIFO.
    let mut file = worker.open(path)?;
    let mut hasher: Sha256 = Sha256::new();
    let mut block: [u8; BLOCK_SIZE] = [0; BLOCK_SIZE];
    loop {
        match file.read(&mut block)? {
            0 => break,
            length => hasher.update(&block[..length]),
        }
    }
    let digest: [u8; 32] = hasher.finalize().into();
    Ok(digest.iter().map(|byte| format!("{byte:02x}")).collect())
}
