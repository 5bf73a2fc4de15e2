//! The libraries of the workspace under test, each built once in a test process.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::Library;
use super::build::Build;
use crate::error::{Result, or_fail};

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
