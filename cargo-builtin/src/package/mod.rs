//! `cargo builtin package`.

mod archive;
mod contents;
mod deb;
mod help;
mod licences;
mod manual;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bash_builtins_test::__private::find_program;
use bash_builtins_test::{Build, Library};
use clap::Args;
use tempfile::TempDir;

use crate::binary::Binary;
use crate::build_options::{BuildOptions, name_in};
use crate::check::{ensure_shippable, extra_libraries};
use crate::files::{lock_folder, sha256, write_synced};
use crate::glibc::Glibc;
use crate::loader::{self, Choice};
use crate::output::{note, print, status};
use crate::platform::System;
use crate::process::finish_before_interrupt;
use crate::target::Target;
use archive::{Tree, timestamp};
use contents::{Built, Contents};
use deb::identity::Identity;
use licences::dependencies;
use licences::notice::{Notice, REPORT_FILE};
use licences::report::report;

/// Build for release, and write an archive for people who have no cargo
///
/// It holds a library for each target, a loader that picks one, the licences and
/// the manual pages. The paths of the results are printed on standard output.
#[derive(Args)]
pub struct Package {
    /// Include a library for this platform; repeat it for more [default: this machine's]
    #[arg(long, value_name = "TRIPLE")]
    target: Vec<String>,
    /// Build for this glibc and later ones, with cargo-zigbuild
    #[arg(long, value_name = "VERSION")]
    glibc: Option<Glibc>,
    /// Also write a Debian package for each target that uses glibc
    #[arg(long)]
    deb: bool,
    /// The folder for the results [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The bash that checks this machine's library, and reads its help
    #[arg(long, value_name = "PATH", default_value = "bash")]
    bash: PathBuf,
    #[command(flatten)]
    options: BuildOptions,
}

impl Package {
    pub fn execute(self) -> Result<()> {
        let bash: PathBuf = find_program(&self.bash)?;
        let time: u64 = timestamp()?;
        let (workspace, package) = self.options.selection.describe()?;
        let name: String = name_in(&self.options.selection.label()?).to_owned();
        let licence: Notice = Notice::of_package(&workspace, &package)?;
        let mut targets: Vec<Target> = Target::resolve(&self.target, self.glibc.as_ref())?;
        ensure!(
            !self.deb
                || targets
                    .iter()
                    .any(|target| target.platform.system == System::Glibc),
            "--deb needs a target that uses glibc, such as x86_64-unknown-linux-gnu"
        );
        let identity: Option<Identity> =
            (self.deb.then(|| Identity::new(&name, &package))).transpose()?;
        let target_dir: PathBuf = match &self.options.target_dir {
            Some(folder) => std::path::absolute(folder)?,
            None => workspace.target_directory.clone().into(),
        };
        for target in &mut targets {
            target.hide_paths(workspace.workspace_root.as_ref(), &target_dir);
            // Debian's policy requires it, whatever the profile says.
            if self.deb && target.platform.system == System::Glibc {
                target.strip_symbols();
            }
        }
        let built = targets.into_iter().map(|target| self.build(target, &bash));
        let built: Vec<Built> = built.collect::<Result<_>>()?;

        // Help is made when a builtin loads, so it takes a library that runs here.
        let native: Library = match built.iter().find(|built| built.target.is_host) {
            Some(built) => built.library.clone(),
            None => self
                .options
                .build("release", Target::resolve(&[], None)?.first())?,
        };
        for Built {
            target, library, ..
        } in &built
        {
            ensure!(
                library.builtins() == native.builtins(),
                "every target needs the same builtins, but {} has `{}`, and this machine `{}`",
                target.triple,
                library.builtins().join(" "),
                native.builtins().join(" ")
            );
        }
        let contents = Contents {
            name,
            builtins: native.builtins().to_vec(),
            help: help::read(&bash, &native)?,
            dependencies: dependencies::notices(&workspace, &package, &built, &target_dir)?,
            package,
            licence,
            time,
        };

        let mut files: Vec<(String, Vec<u8>)> = vec![tarball(&contents, &built)?];
        if let Some(identity) = &identity {
            for built in deb::libraries(&built) {
                files.push(deb::build(&contents, identity, built)?);
            }
        }
        for (name, _) in &mut files {
            *name = name_in_release(name);
        }
        match Vec::from_iter(contents.licence.files.keys().cloned())[..] {
            [] => note("warning: the package has no licence; add a file LICENSE beside Cargo.toml"),
            ref names => status("Packed", names.join(", ")),
        }
        let out: PathBuf = self.out.unwrap_or(target_dir.join("dist"));
        finish_before_interrupt(|| publish(&out, &files))
            .with_context(|| format!("cannot write the package in {}", out.display()))?;
        files
            .iter()
            .try_for_each(|(name, _)| print(out.join(name).display()))
    }

    fn build(&self, target: Target, bash: &Path) -> Result<Built> {
        let build: Build = self.options.to_build("release", Some(&target))?;
        let (library, artifacts) = build.__build_with_artifacts()?;
        let binary: Binary = Binary::read(library.path())?;
        ensure_shippable(&binary, &target, bash)?;

        let mut needs: Vec<String> =
            Vec::from_iter(binary.needed_glibc().map(|v| format!("glibc {v}")));
        needs.extend(extra_libraries(&binary).into_iter().map(str::to_owned));
        let needs: String = match needs.is_empty() {
            true => String::new(),
            false => format!(", which needs {}", needs.join(", ")),
        };
        status("Checked", format_args!("{}{needs}", target.triple));
        Ok(Built {
            target,
            library,
            binary,
            artifacts,
        })
    }
}

fn tarball(contents: &Contents, built: &[Built]) -> Result<(String, Vec<u8>)> {
    let name: &str = &contents.name;
    let root: String = format!("{name}-{}", contents.package.version);
    let mut tree = Tree::default();
    let mut choices: Vec<Choice> = Vec::new();
    for Built {
        target, library, ..
    } in built
    {
        let file: String = format!("lib/{}/{name}.so", target.triple);
        tree.add_file(format!("{root}/{file}"), fs::read(library.path())?)?;
        choices.push(Choice {
            platform: Some(target.platform),
            file,
        });
    }
    let loader: String = loader::text(name, &contents.builtins, &choices);
    tree.add_file(format!("{root}/{}", loader::file_name(name)), loader.into())?;
    for (file, text) in &contents.licence.files {
        tree.add_file(format!("{root}/{file}"), text.clone())?;
    }
    if !contents.dependencies.is_empty() {
        let text: String = report(&contents.dependencies, |_| None);
        tree.add_file(format!("{root}/{REPORT_FILE}"), text.into())?;
    }
    for help in &contents.help {
        let page: String = manual::page(contents, help, "1", &loader::file_name(name));
        tree.add_file(format!("{root}/man/man1/{}.1", help.builtin), page.into())?;
    }
    Ok((format!("{root}.tar.gz"), tree.to_tar_gz(contents.time)?))
}

/// GitHub renames a file of a release that has other characters, such as the `~` of a
/// Debian pre-release. The name in its checksum file would then be wrong.
fn name_in_release(name: &str) -> String {
    name.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"+-._".contains(c),
        ".",
    )
}

/// Each file appears whole, and never beside the checksum of an earlier one.
fn publish(out: &Path, files: &[(String, Vec<u8>)]) -> Result<()> {
    fs::create_dir_all(out)?;
    let _lock = lock_folder(out)?;
    let staging = TempDir::with_prefix_in(".cargo-builtin", out)?;
    let checksum_of = |name: &str| format!("{name}.sha256");
    for (name, content) in files {
        let line: String = format!("{}  {name}\n", sha256(content));
        for (name, content) in [(name, &content[..]), (&checksum_of(name), line.as_bytes())] {
            ensure!(!out.join(name).is_dir(), "{name} is a folder");
            write_synced(&staging.path().join(name), content, 0o644)?;
        }
    }
    for (name, _) in files {
        let checksum: String = checksum_of(name);
        if out.join(&checksum).exists() {
            fs::remove_file(out.join(&checksum))?;
        }
        for name in [name, &checksum] {
            fs::rename(staging.path().join(name), out.join(name))?;
        }
    }
    Ok(())
}
