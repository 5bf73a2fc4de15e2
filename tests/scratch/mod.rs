//! Crates that depend on the SDK as a user's does, from outside the workspace.

use bash_builtins_test::Library;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A workspace of generated crates. All of them share one target folder, so
/// the names of their packages must differ.
pub struct Workspace {
    root: PathBuf,
}

impl Workspace {
    pub fn new(name: &str, members: &[impl AsRef<str>]) -> Workspace {
        let workspace = Workspace {
            root: scratch_folder().join(name),
        };
        let members: Vec<&str> = members.iter().map(AsRef::as_ref).collect();
        let manifest = format!(
            "[workspace]\nresolver = '3'\nmembers = {members:?}\n\
             [profile.dev]\ndebug = false\nincremental = false\n\
             [profile.release]\ncodegen-units = 1\nlto = true\nstrip = true\n"
        );
        workspace.write("Cargo.toml", &manifest);
        // Cargo drops the entries that it does not need, and keeps the versions.
        workspace.write("Cargo.lock", &read("Cargo.lock"));
        workspace
    }

    /// Adds a manifest. `rest` continues its `[package]` table.
    pub fn package(&self, name: &str, edition: u32, rest: &str) {
        let manifest = format!(
            "[package]\nname = '{name}'\nversion = '0.0.0'\nedition = '{edition}'\n{rest}\n"
        );
        self.write(&format!("{name}/Cargo.toml"), &manifest);
        if cfg!(target_vendor = "apple") {
            self.write(&format!("{name}/build.rs"), &read("build.rs"));
        }
    }

    /// Leaves a file with the same contents alone, which spares a rebuild.
    pub fn write(&self, name: &str, contents: &str) -> PathBuf {
        let path = self.root.join(name);
        if fs::read_to_string(&path).ok().as_deref() != Some(contents) {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, contents).unwrap();
        }
        path
    }

    /// Runs cargo, and returns all that it printed: as `Err` if it failed.
    pub fn try_cargo(&self, arguments: &str) -> Result<String, String> {
        let output = Command::new(env!("CARGO"))
            .args(arguments.split_whitespace())
            .current_dir(&self.root)
            .env("CARGO_TARGET_DIR", scratch_folder().join("target"))
            .env("CARGO_TERM_COLOR", "never")
            .output()
            .expect("cargo starts");
        let printed =
            String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
        match output.status.success() {
            true => Ok(printed),
            false => Err(printed),
        }
    }

    #[track_caller]
    pub fn cargo(&self, arguments: &str) -> String {
        match self.try_cargo(arguments) {
            Ok(printed) => printed,
            Err(printed) => panic!("`cargo {arguments}` failed in {:?}:\n{printed}", self.root),
        }
    }
}

/// What an earlier build has left in the folder of a profile.
#[track_caller]
pub fn built_library(profile: &str, package: &str) -> Library {
    let file = format!("target/{profile}/{DLL_PREFIX}{package}{DLL_SUFFIX}");
    Library::at(scratch_folder().join(file))
}

/// The `path` key of a dependency on a crate of the repository.
pub fn path_to(package: &str) -> String {
    format!("path = {:?}", Path::new(REPOSITORY).join(package))
}

/// Reads a file of the repository.
pub fn read(name: &str) -> String {
    fs::read_to_string(Path::new(REPOSITORY).join(name))
        .unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn scratch_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("scratch")
}
