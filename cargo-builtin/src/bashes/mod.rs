//! `cargo builtin bash` and `cargo builtin test`: other bashes to test on.

mod debian;
mod source;
mod store;

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::{Args, Subcommand};
use tempfile::TempDir;

use crate::files::sha256;
use crate::output::{print, status};
use crate::process::{cargo, finish_before_interrupt};
use debian::Suite;
use store::{Store, version_of};

/// Manage the bashes that `cargo builtin test` runs on
#[derive(Subcommand)]
pub enum Bash {
    Add(Add),
    /// Print the name, version and path of each bash
    List,
    /// Delete bashes
    Remove {
        /// Their names, as `list` shows them
        #[arg(value_name = "NAME", required = true)]
        names: Vec<String>,
    },
}

impl Bash {
    pub fn execute(self) -> Result<()> {
        let store: Store = Store::locate()?;
        match self {
            Self::Add(add) => add.execute(&store),
            Self::List => store.names()?.iter().try_for_each(|name| {
                let bash: PathBuf = store.bash(name);
                let version: String = version_of(&bash).unwrap_or("broken".to_owned());
                print(format_args!("{name}\t{version}\t{}", bash.display()))
            }),
            Self::Remove { names } => store.remove(&names),
        }
    }
}

/// Build a bash from its source, or unpack Debian's, and print its path
///
/// A bash that was added in the same way before is kept.
#[derive(Args)]
pub struct Add {
    /// A tarball or a folder of bash's source
    #[arg(required_unless_present = "debian", conflicts_with = "debian")]
    source: Option<PathBuf>,
    /// Take the bash of this Debian release, such as bookworm
    #[arg(long, value_name = "SUITE")]
    debian: Option<String>,
    /// What to call it [default: the suite, or the source's name]
    #[arg(long)]
    name: Option<String>,
    /// Arguments for bash's `configure`. With any, --debian builds Debian's source
    #[arg(last = true, value_name = "CONFIGURE")]
    configure: Vec<String>,
}

impl Add {
    fn execute(self, store: &Store) -> Result<()> {
        let (default_name, origin): (String, String) = match (&self.debian, &self.source) {
            (Some(suite), _) => (suite.clone(), format!("Debian {suite}")),
            (None, source) => describe(source.as_deref().unwrap_or(Path::new("")))?,
        };
        let name: &str = self.name.as_deref().unwrap_or(&default_name);
        let recipe: String = format!("{origin} {:?}\n", self.configure);
        let _lock = store.lock()?;
        if !store.has(name, &recipe)? {
            status("Adding", format_args!("bash `{name}`"));
            let fill = |draft: &Path, home: &Path| self.fill(draft, home);
            let version: String = finish_before_interrupt(|| store.add(name, &recipe, fill))
                .with_context(|| format!("cannot add `{name}`"))?;
            status("Added", format_args!("`{name}`, which is bash {version}"));
        }
        print(store.bash(name).display())
    }

    /// Makes `draft/bin/bash` and `draft/include/bash`, for use under the name `home`.
    fn fill(&self, draft: &Path, home: &Path) -> Result<()> {
        let scratch: TempDir = TempDir::with_prefix("cargo-builtin-")?;
        let scratch: &Path = scratch.path();
        let tree: PathBuf = match (&self.debian, &self.source) {
            (Some(suite), _) if self.configure.is_empty() => {
                return Suite::open(suite, "deb", scratch)?.unpack_bash(draft, home);
            }
            (Some(suite), _) => Suite::open(suite, "deb-src", scratch)?.fetch_source()?,
            (None, source) => source::copy(source.as_deref().unwrap_or(Path::new("")), scratch)?,
        };
        source::build(&tree, &self.configure, draft)
    }
}

/// A name for the bash from this source, and what tells the source from others.
fn describe(source: &Path) -> Result<(String, String)> {
    let unreadable = || format!("cannot read {}", source.display());
    let path: PathBuf = source.canonicalize().with_context(unreadable)?;
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let stem: &str = [".tar", ".tgz"]
        .iter()
        .find_map(|end| Some(file.split_once(end)?.0))
        .unwrap_or(&file);
    let name: &str = stem
        .strip_prefix("bash-")
        .or(stem.strip_prefix("bash_"))
        .unwrap_or(stem);
    let origin: String = match path.is_dir() {
        true => path.display().to_string(),
        false => sha256(&fs::read(&path).with_context(unreadable)?),
    };
    Ok((name.to_owned(), origin))
}

/// Run `cargo test` on every bash that `cargo builtin bash add` has provided
#[derive(Args)]
pub struct Test {
    /// Arguments for `cargo test`
    #[arg(
        value_name = "ARG",
        trailing_var_arg = true,
        allow_hyphen_values = true
    )]
    arguments: Vec<OsString>,
}

impl Test {
    /// Becomes cargo, so that signals and the exit status need no relay.
    pub fn execute(self) -> Result<()> {
        let store: Store = Store::locate()?;
        let names: Vec<String> = store.names()?;
        ensure!(
            !names.is_empty(),
            "there is no bash to test on yet; add one with `cargo builtin bash add SOURCE` or \
             `cargo builtin bash add --debian SUITE`"
        );
        let shells: OsString = env::join_paths(names.iter().map(|name| store.bash(name)))?;
        status("Testing", format_args!("on {}", names.join(", ")));
        let mut cargo = cargo();
        cargo.arg("test");
        // Clap drops a `--` that comes first, but to cargo it means something.
        if env::args_os()
            .rev()
            .nth(self.arguments.len())
            .is_some_and(|word| word == "--")
        {
            cargo.arg("--");
        }
        cargo
            .args(&self.arguments)
            .env("BASH_BUILTINS_TEST_SHELLS", shells);
        Err(cargo.exec()).context("cannot start cargo")
    }
}
