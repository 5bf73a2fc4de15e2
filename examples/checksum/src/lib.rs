//! Threads: hashes files on every core, and stops at once on Ctrl-C.

use bash_builtins::var::Var;
use bash_builtins::{Result, Shell, builtin, error};
use sha2::{Digest, Sha256};
use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::Path;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

const BLOCK_SIZE: usize = 64 * 1024;

/// Put the SHA-256 sum of each of FILES in the associative array VAR.
///
/// The keys are the names as they were given. A file that cannot be read is
/// reported, and gets no key. `-` is standard input. After Ctrl-C, VAR is as it was.
///
/// Exit Status:
/// Fails if a file cannot be read, or VAR cannot be assigned.
#[builtin(complete)]
fn checksum(sh: &Shell, var: &str, mut files: Vec<&Path>) -> Result<bool> {
    let array: Var<'_> = sh.var(var);
    // A malformed name is refused before the work.
    array.kind()?;

    // Two workers on one pipe would each get a part of it.
    let mut seen: HashSet<&OsStr> = HashSet::new();
    files.retain(|file| seen.insert(file.as_os_str()));
    let stdin: Option<usize> = files.iter().position(|file| file.as_os_str() == "-");
    let stdin: Option<&Path> = stdin.map(|position| files.remove(position));

    // Unlike a `File`, these readers fail on Ctrl-C, even while they wait for a FIFO.
    let mut outcomes: Vec<io::Result<String>> =
        sh.parallel(&files, |file, worker| sum(worker.open(file)?))?;
    if let Some(name) = stdin {
        files.push(name);
        outcomes.push(sum(sh.stdin()));
        sh.check_interrupt()?;
    }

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

fn sum(mut file: impl Read) -> io::Result<String> {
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
