//! Clean-up at unload: `enable -d lockfile` removes the files that it has made.

use bash_builtins::{Args, Builtin, Result, builtin_metadata, warning};
use std::fs::{self, File};
use std::path::{self, PathBuf};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

builtin_metadata!(
    name = "lockfile",
    create = Locks::default,
    short_doc = "lockfile [file ...]",
    long_doc = "Create each FILE, which must not exist, until the builtin is unloaded.",
);

#[derive(Default)]
struct Locks(Vec<PathBuf>);

impl Builtin for Locks {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        args.no_options()?;
        for file in args.path_arguments() {
            // The shell may be in another directory by the time it is removed.
            let file: PathBuf = path::absolute(file)?;
            File::create_new(&file)?;
            self.0.push(file);
        }
        Ok(())
    }
}

impl Drop for Locks {
    fn drop(&mut self) {
        for file in &self.0 {
            if let Err(reason) = fs::remove_file(file) {
                warning!("{}: {reason}", file.display());
            }
        }
    }
}
