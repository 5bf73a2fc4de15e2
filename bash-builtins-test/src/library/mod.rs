//! A built library, and the ways to get one.

pub(crate) mod build;
mod selection;
mod snapshot;
mod symbols;

use std::collections::BTreeMap;
use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub use build::Build;

use crate::error::{Context, Error, Result, bail, or_fail};

/// A shared library that holds at least one builtin.
///
/// ```no_run
/// use bash_builtins_test::{Bash, Library};
///
/// let counter = Library::example("counter");
/// Bash::bare().load(&counter).run("counter").stdout("0\n");
/// ```
#[derive(Clone, Debug)]
pub struct Library {
    path: PathBuf,
    builtins: Vec<String>,
    /// Keeps other processes from clearing the snapshot away.
    _claim: Option<Arc<File>>,
}

impl Library {
    /// The `cdylib` of the crate whose test is running, with its default features.
    /// Cargo builds it once in each test process.
    ///
    /// # Panics
    ///
    /// If the build fails, or the crate is no `cdylib` or has no builtin.
    ///
    /// ```no_run
    /// # use bash_builtins_test::Library;
    /// assert_eq!(Library::own().builtins(), ["hello"]);
    /// ```
    #[track_caller]
    #[must_use]
    pub fn own() -> Self {
        or_fail(build_once(None))
    }

    /// A `cdylib` example of any package in the workspace, with the features that it
    /// requires. Cargo builds it once in each test process.
    ///
    /// # Panics
    ///
    /// If there is no such example, or the build fails, or it has no builtin.
    ///
    /// ```no_run
    /// # use bash_builtins_test::Library;
    /// assert_eq!(Library::example("counter").builtins(), ["counter"]);
    /// ```
    #[track_caller]
    #[must_use]
    pub fn example(name: impl AsRef<str>) -> Self {
        or_fail(build_once(Some(name.as_ref())))
    }

    /// A file that is already built. Bash loads that very file, not a copy.
    ///
    /// # Panics
    ///
    /// If [`Library::try_at`] fails.
    ///
    /// ```no_run
    /// # use bash_builtins_test::{Bash, Library};
    /// let library = Library::at("dist/libhello.so");
    /// Bash::bare().load(&library).run("hello").status(0);
    /// ```
    #[track_caller]
    #[must_use]
    pub fn at(path: impl AsRef<Path>) -> Self {
        or_fail(Self::try_at(path))
    }

    /// Like [`Library::at`], but returns an error for a file that is unreadable, is
    /// no shared library or has no builtin.
    ///
    /// ```
    /// # use bash_builtins_test::Library;
    /// assert!(Library::try_at("Cargo.toml").is_err());
    /// ```
    pub fn try_at(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = path.as_ref();
        let path = std::path::absolute(path).context(format_args!("cannot find {path:?}"))?;
        Self::read(path.clone(), &path.display().to_string(), None)
    }

    fn read(path: PathBuf, description: &str, claim: Option<File>) -> Result<Self> {
        let builtins = symbols::builtins(&path)?;
        if builtins.is_empty() {
            bail!(
                "{description} has no builtin: put `#[bash_builtins::builtin]` on a function, \
                 or use `builtin_metadata!`"
            );
        }
        Ok(Self {
            path,
            builtins,
            _claim: claim.map(Arc::new),
        })
    }

    /// The absolute path for `enable -f`. For a library built by cargo this is a
    /// copy, which no later build changes.
    ///
    /// ```no_run
    /// # use bash_builtins_test::{Bash, Library};
    /// let bash = Bash::bare().env("LIB", Library::own().path());
    /// bash.run(r#"enable -f "$LIB" hello && enable -d hello"#).status(0);
    /// ```
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The sorted names of its builtins, from the exported `NAME_struct` symbols.
    ///
    /// ```no_run
    /// # use bash_builtins_test::Library;
    /// assert_eq!(Library::own().builtins(), ["json::get", "json::set"]);
    /// ```
    #[must_use]
    pub fn builtins(&self) -> &[String] {
        &self.builtins
    }
}

fn build_once(example: Option<&str>) -> Result<Library> {
    static BUILT: Mutex<BTreeMap<Option<String>, Result<Library>>> = Mutex::new(BTreeMap::new());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    let entry = built.entry(example.map(str::to_owned)).or_insert_with(|| {
        // `cargo test --release` tests the release build.
        let mut build = Build::new().release(!cfg!(debug_assertions));
        if let Some(package) = env::var_os("CARGO_MANIFEST_DIR") {
            build = build.manifest_path(Path::new(&package).join("Cargo.toml"));
        }
        if let Some(folder) = outer_target_dir() {
            build = build.target_dir(folder);
        }
        if let Some(name) = example {
            build = build.example(name);
        }
        build.build()
    });
    entry.clone()
}

/// A relative `CARGO_TARGET_DIR` starts where the user ran cargo, which is not
/// where a test runs. The test's executable lies inside the folder that was meant.
fn outer_target_dir() -> Option<PathBuf> {
    let configured = env::var_os("CARGO_TARGET_DIR").filter(|folder| !folder.is_empty())?;
    let executable = env::current_exe().ok()?.canonicalize().ok()?;
    let package = env::current_dir().ok()?;
    let typed_in = env::var_os("PWD").map(PathBuf::from);
    let starts = typed_in.as_deref().into_iter().chain(package.ancestors());
    starts
        .filter_map(|start| start.join(&configured).canonicalize().ok())
        .find(|folder| executable.starts_with(folder))
}
