//! `cargo builtin install` and `uninstall`.

mod folder;

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use bash_builtins_test::__private::quote;
use clap::Args;

use crate::binary::Binary;
use crate::build_options::{BuildOptions, Selection, name_in};
use crate::loader::{self, Choice};
use crate::output::{note, print, status};
use crate::platform::Platform;
use crate::process::finish_before_interrupt;
use crate::target::{Target, TargetOptions, host_triple};
use folder::{Folder, Occupant, library_file, loader_file, shared_files};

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

/// Build for release, and install the library with a loader
///
/// Prints the line for ~/.bashrc on standard output. It never edits that file.
#[derive(Args)]
pub struct Install {
    #[command(flatten)]
    destination: Destination,
    /// Replace files that were not installed from this library
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    target: TargetOptions,
    #[command(flatten)]
    options: BuildOptions,
}

impl Install {
    pub fn execute(self) -> Result<()> {
        let path = self.destination.path()?;
        let label = self.options.selection.label()?;
        let target: Option<Target> = self.target.resolve()?;
        let library = self.options.build("release", target.as_ref())?;
        let builtins = library.builtins();
        let content = fs::read(library.path()).context("cannot read the library")?;
        let triple: String = target.map_or_else(host_triple, |target| Ok(target.triple))?;
        let choice = Choice {
            platform: Platform::of_binary(&Binary::read(library.path())?, &triple),
            file: library_file(&label),
        };
        let loader: String = loader::text(name_in(&label), builtins, &[choice]);
        let shared: [String; 2] = shared_files(&label);
        if let Some(name) = shared.iter().find(|name| builtins.contains(name)) {
            bail!("the builtin `{name}` has the name of the library's file or of its loader");
        }

        let failed = || format!("cannot install in {}", path.display());
        fs::create_dir_all(&path).with_context(failed)?;
        let mut folder = Folder::lock(&path)?;
        for name in builtins.iter().chain(&shared) {
            self.ensure_replaceable(&folder, name, &label)?;
        }
        let mut losers: Vec<String> = builtins
            .iter()
            .flat_map(|name| folder.owners_of(name))
            .collect();
        losers.retain(|owner| *owner != label);
        finish_before_interrupt(|| {
            folder
                .place(&label, builtins, &content, &loader)
                .with_context(failed)?;
            for builtin in builtins {
                status("Installed", folder.file(builtin)?.display());
            }
            let mut dropped = folder.builtins_of(&label);
            dropped.retain(|builtin| !builtins.contains(builtin));
            remove(&mut folder, &dropped)?;
            losers
                .iter()
                .try_for_each(|library| settle(&mut folder, library))
        })?;

        note("\nTo load it, put this in a script or in ~/.bashrc:\n");
        print(format_args!(
            "source {}",
            quote(folder.file(&loader_file(&label))?)
        ))
    }

    fn ensure_replaceable(&self, folder: &Folder, name: &str, label: &str) -> Result<()> {
        let obstacle = match folder.occupant(name)? {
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
        bail!("{} {obstacle}", folder.file(name)?.display())
    }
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
        let mut libraries: Vec<String> = Vec::new();
        if self.builtins.is_empty() {
            let label = self.selection.label()?;
            self.builtins = folder.builtins_of(&label);
            // An uninstall that was cut short may have left only this.
            let has_file: bool = folder.has_on_record(&label, &library_file(&label));
            ensure!(
                has_file || !self.builtins.is_empty(),
                "nothing from `{label}` is installed in {shown}"
            );
            libraries.push(label);
        }
        self.builtins.sort();
        self.builtins.dedup();
        for builtin in &self.builtins {
            let owners: Vec<String> = folder.owners_of(builtin);
            ensure!(
                !owners.is_empty(),
                "this tool has not installed `{builtin}` in {shown}"
            );
            libraries.extend(owners);
        }
        libraries.dedup();
        finish_before_interrupt(|| {
            remove(&mut folder, &self.builtins)?;
            libraries
                .iter()
                .try_for_each(|library| settle(&mut folder, library))
        })
    }
}

/// After a library has lost builtins, its loader forgets them, or goes with the last.
fn settle(folder: &mut Folder, library: &str) -> Result<()> {
    if !folder.builtins_of(library).is_empty() {
        return folder.update_loader(library);
    }
    let mut files: Vec<String> = shared_files(library).into();
    files.retain(|name| folder.has_on_record(library, name));
    remove(folder, &files)
}

fn remove(folder: &mut Folder, names: &[String]) -> Result<()> {
    for name in names {
        let file = folder.file(name)?;
        if folder.remove(name)? {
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
