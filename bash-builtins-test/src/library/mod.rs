//! A built library, and the ways to get one.

pub(crate) mod build;
mod selection;
mod snapshot;
mod symbols;
mod workspace;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
