//! Builds bash from its source.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, thread};

use anyhow::{Context, Result};

use crate::output::status;
use crate::process::output_of;

/// Old releases are in a C that today's compilers refuse by default.
const C_FLAGS: &str = "-O1 -std=gnu11 -w -Wno-implicit-function-declaration -Wno-implicit-int \
    -Wno-incompatible-pointer-types -Wno-int-conversion";

/// Unpacks or copies the source into `scratch`, so that the original stays as it is.
pub fn copy(source: &Path, scratch: &Path) -> Result<PathBuf> {
    let source: PathBuf = source.canonicalize()?;
    if source.is_dir() {
        find_tree(&source)
            .filter(|tree| *tree == source)
            .with_context(|| no_source(&source))?;
        // Without their times, make would want to regenerate files with other tools.
        output_of(
            Command::new("cp")
                .arg("-Rp")
                .arg(&source)
                .arg(scratch.join("bash")),
        )?;
    } else {
        output_of(
            Command::new("tar")
                .arg("-xf")
                .arg(&source)
                .current_dir(scratch),
        )?;
    }
    // A copy of a read-only tree could be neither built nor deleted.
    output_of(Command::new("chmod").args(["-R", "u+w"]).arg(scratch))?;
    find_tree(scratch).with_context(|| no_source(&source))
}

fn no_source(path: &Path) -> String {
    format!(
        "{} is not the source of bash: it lacks `configure` or `builtins/enable.def`",
        path.display()
    )
}

/// The folder itself, or the one inside it, that holds bash's source.
pub fn find_tree(folder: &Path) -> Option<PathBuf> {
    let inside = fs::read_dir(folder)
        .ok()?
        .flatten()
        .map(|entry| entry.path());
    let is_tree = |path: &PathBuf| {
        ["configure", "builtins/enable.def"]
            .iter()
            .all(|file| path.join(file).is_file())
    };
    [folder.to_owned()].into_iter().chain(inside).find(is_tree)
}

/// Builds in `tree`, and puts the shell and its headers in `home`.
pub fn build(tree: &Path, configure: &[String], home: &Path) -> Result<()> {
    let run = |program: &str, arguments: &[&str]| -> Result<String> {
        output_of(
            Command::new(program)
                .args(arguments)
                .current_dir(tree)
                .env_remove("MAKEFLAGS"),
        )
    };
    if tree.join("config.status").exists() {
        run("make", &["distclean"])?;
    }
    status("Configuring", "bash");
    let flags: [String; 2] = ["CFLAGS", "CFLAGS_FOR_BUILD"].map(|name| format!("{name}={C_FLAGS}"));
    let arguments = flags.iter().chain(configure).map(String::as_str);
    run(
        "sh",
        &["./configure"]
            .into_iter()
            .chain(arguments)
            .collect::<Vec<_>>(),
    )?;

    status("Compiling", "bash");
    let jobs: usize = thread::available_parallelism().map_or(1, usize::from);
    run("make", &[&format!("-j{jobs}")])?;
    // Its makefiles do not quote, so they never see the name of the final folder.
    let staged: PathBuf = tree.join(".staged");
    let destination: String = format!("DESTDIR={}", staged.display());
    run(
        "make",
        &["install-headers", &destination, "headersdir=/include/bash"],
    )?;
    fs::copy(tree.join("bash"), home.join("bin/bash")).context("the build made no bash")?;
    output_of(
        Command::new("cp")
            .arg("-R")
            .arg(staged.join("include"))
            .arg(home.join("include")),
    )?;
    Ok(())
}
