//! Operands: prints the size of each file, and carries on after an error.

use bash_builtins::{builtin, error};
use std::path::Path;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Print the size of each file, in bytes.
#[builtin(complete)]
fn sizes(files: Vec<&Path>) -> bool {
    let mut all_found: bool = true;
    for file in files {
        match file.metadata() {
            Ok(metadata) => println!("{}\t{}", metadata.len(), file.display()),
            Err(reason) => {
                error!("{}: {reason}", file.display());
                all_found = false;
            }
        }
    }
    all_found
}
