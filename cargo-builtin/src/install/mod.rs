//! `cargo builtin install` and `uninstall`.

mod folder;

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use bash_builtins_test::__private::{enable_command, quote};
use clap::Args;

use crate::build_options::{BuildOptions, Selection};
use crate::output::{note, print, status};
use folder::{Folder, Occupant};

#[derive(Args)]
struct Destination {
    /// The folder of installed builtins [default: ~/.local/lib/bash]
    #[arg(long)]
    dir: Option<PathBuf>,
}

impl Destination {
    fn path(&self) -> Result<PathBuf> {
        let path = match &self.dir {
            Some(path) => path.clone(),
            None => (env::home_dir().filter(|home| home.is_absolute()))
                .context("there is no home folder; give --dir")?
                .join(".local/lib/bash"),
        };
        Ok(std::path::absolute(path)?)
    }
}

/// Build for release, and install each builtin under its own name
///
/// Prints the lines for ~/.bashrc on standard output. It never edits that file.
#[derive(Args)]
pub struct Install {
    #[command(flatten)]
    destination: Destination,
    /// Replace files that were not installed from this library
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    options: BuildOptions,
}

impl Install {
    pub fn execute(self) -> Result<()> {
        let path = self.destination.path()?;
        let label = self.options.selection.label()?;
        let library = self.options.build("release")?;
        let builtins = library.builtins();
        let content = fs::read(library.path()).context("cannot read the library")?;

        let failed = || format!("cannot install in {}", path.display());
        fs::create_dir_all(&path).with_context(failed)?;
        let mut folder = Folder::lock(&path)?;
        for builtin in builtins {
            self.ensure_replaceable(&folder, builtin, &label)?;
        }
        folder
            .place(&label, builtins, &content)
            .with_context(failed)?;
        for builtin in builtins {
            status("Installed", folder.file(builtin)?.display());
        }

        let mut dropped = folder.builtins_of(&label);
        dropped.retain(|builtin| !builtins.contains(builtin));
        remove(&mut folder, &dropped)?;

        note("\nTo load it in every interactive shell, add this to ~/.bashrc:\n");
        print(rc_lines(&path, builtins))
    }

    fn ensure_replaceable(&self, folder: &Folder, builtin: &str, label: &str) -> Result<()> {
        let obstacle = match folder.occupant(builtin)? {
            Occupant::Folder => "is a folder".to_owned(),
            Occupant::Nothing => return Ok(()),
            Occupant::Installed(entry) if entry.library == label => return Ok(()),
            _ if self.force => return Ok(()),
            Occupant::Installed(entry) => {
                format!(
                    "was installed from `{}`; use --force to replace it",
                    entry.library
                )
            }
            Occupant::ForeignFile => {
                "is not a file that this tool installed; use --force to replace it".to_owned()
            }
        };
        bail!("{} {obstacle}", folder.file(builtin)?.display())
    }
}

/// Code that loads the builtins in every supported bash.
fn rc_lines(folder: &Path, builtins: &[String]) -> String {
    let first = &builtins[0];
    if folder.as_os_str().as_encoded_bytes().contains(&b':') {
        // A search path cannot hold this folder.
        return enable_command(folder.join(first), builtins);
    }
    format!(
        "BASH_LOADABLES_PATH={}${{BASH_LOADABLES_PATH:+:$BASH_LOADABLES_PATH}}\n{}",
        quote(folder),
        enable_command(first, builtins)
    )
}

/// Remove builtins that `install` put in place
#[derive(Args)]
pub struct Uninstall {
    /// The builtins to remove [default: those of the package's library]
    #[arg(value_name = "BUILTIN", conflicts_with_all = ["package", "example", "manifest_path"])]
    builtins: Vec<String>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    selection: Selection,
}

impl Uninstall {
    pub fn execute(mut self) -> Result<()> {
        let path = self.destination.path()?;
        let shown = path.display();
        ensure!(path.is_dir(), "nothing is installed in {shown}");
        let mut folder = Folder::lock(&path)?;
        if self.builtins.is_empty() {
            let label = self.selection.label()?;
            self.builtins = folder.builtins_of(&label);
            ensure!(
                !self.builtins.is_empty(),
                "nothing from `{label}` is installed in {shown}"
            );
        }
        self.builtins.sort();
        self.builtins.dedup();
        for builtin in &self.builtins {
            ensure!(
                folder.is_on_record(builtin),
                "this tool has not installed `{builtin}` in {shown}"
            );
        }
        remove(&mut folder, &self.builtins)
    }
}

fn remove(folder: &mut Folder, builtins: &[String]) -> Result<()> {
    for builtin in builtins {
        let file = folder.file(builtin)?;
        if folder.remove(builtin)? {
            status("Removed", file.display());
        } else {
            status(
                "Kept",
                format_args!(
                    "{}, which has changed since it was installed",
                    file.display()
                ),
            );
        }
    }
    Ok(())
}
