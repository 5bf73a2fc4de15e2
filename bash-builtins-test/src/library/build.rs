//! Has cargo build a library.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cargo_metadata::{Artifact, Message, Metadata, MetadataCommand, Package};

use super::Library;
use super::selection::{Selection, select};
use super::snapshot::Store;
use crate::error::{Context, Error, Result, bail};

/// Starts of the variables with which cargo describes a package to its tests. A
/// build script that watches one would run again whenever it comes or goes.
const SET_BY_CARGO: [&str; 7] = [
    "CARGO_BIN_",
    "CARGO_CRATE_NAME",
    "CARGO_MANIFEST_",
    "CARGO_PKG_",
    "CARGO_PRIMARY_PACKAGE",
    "CARGO_TARGET_TMPDIR",
    "OUT_DIR",
];

/// A `cargo build` of one library, for what [`Library::own`] and
/// [`Library::example`] do not cover. Nothing is cached: each build asks cargo.
///
/// ```no_run
/// use bash_builtins_test::{Bash, Build};
///
/// let library = Build::new().features(["json"]).release(true).build()?;
/// Bash::bare().load(&library).run("hello -j").stdout("{}\n");
/// # Ok::<(), bash_builtins_test::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "nothing is built until `build` is called"]
pub struct Build {
    manifest_path: Option<PathBuf>,
    package: Option<String>,
    example: Option<String>,
    features: Vec<String>,
    release: bool,
    target_dir: Option<PathBuf>,
    cargo_args: Vec<OsString>,
    env: Vec<(OsString, OsString)>,
    show_progress: bool,
    through_zig: bool,
}

impl Build {
    /// A debug build of the package in the current folder.
    ///
    /// ```no_run
    /// let library = bash_builtins_test::Build::new().build().unwrap();
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Like cargo's `--manifest-path`.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().manifest_path("plugin/Cargo.toml");
    /// ```
    pub fn manifest_path(mut self, path: impl AsRef<Path>) -> Self {
        self.manifest_path = Some(path.as_ref().into());
        self
    }

    /// Chooses a package of the workspace by name.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().package("plugin");
    /// ```
    pub fn package(mut self, name: impl AsRef<str>) -> Self {
        self.package = Some(name.as_ref().into());
        self
    }

    /// Builds an example, from any package of the workspace unless one is chosen.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().example("counter");
    /// ```
    pub fn example(mut self, name: impl AsRef<str>) -> Self {
        self.example = Some(name.as_ref().into());
        self
    }

    /// Adds features, like cargo's `--features`.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().features(["json", "yaml"]);
    /// ```
    pub fn features(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.features
            .extend(names.into_iter().map(|name| name.as_ref().into()));
        self
    }

    /// Like cargo's `--release`.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().release(true);
    /// ```
    pub fn release(mut self, release: bool) -> Self {
        self.release = release;
        self
    }

    /// Like cargo's `--target-dir`.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().target_dir("target/scratch");
    /// ```
    pub fn target_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.target_dir = Some(folder.as_ref().into());
        self
    }

    /// Passes one more argument to `cargo build`.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().cargo_arg("--no-default-features");
    /// ```
    pub fn cargo_arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.cargo_args.push(argument.as_ref().into());
        self
    }

    /// Sets an environment variable for cargo.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().env("CARGO_PROFILE_DEV_OPT_LEVEL", "1");
    /// ```
    pub fn env(mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.env.push((key.as_ref().into(), value.as_ref().into()));
        self
    }

    /// Lets cargo print to standard error. Otherwise its messages appear only in
    /// the [`Error`] of a failed build.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().show_progress(true);
    /// ```
    pub fn show_progress(mut self, show: bool) -> Self {
        self.show_progress = show;
        self
    }

    /// Runs cargo. It is an error if the build fails, or if the target is no
    /// `cdylib` or has no builtin.
    ///
    /// ```
    /// let build = bash_builtins_test::Build::new().example("missing");
    /// assert!(build.build().unwrap_err().to_string().contains("no example `missing`"));
    /// ```
    pub fn build(&self) -> std::result::Result<Library, Error> {
        Ok(self.__build_with_artifacts()?.0)
    }

    /// For `cargo-builtin`: the library, and all that cargo has compiled for it.
    #[doc(hidden)]
    pub fn __build_with_artifacts(&self) -> Result<(Library, Vec<Artifact>)> {
        let manifest = self.manifest()?;
        let workspace = self.metadata(&manifest)?;
        let selection = self.select(&workspace, &manifest)?;
        let target_dir = match &self.target_dir {
            Some(folder) => std::path::absolute(folder).context("bad target directory")?,
            None => workspace.target_directory.clone().into(),
        };
        let store = Store::lock(&target_dir).context(target_dir.display())?;
        let artifacts: Vec<Artifact> = self.compile(selection, &target_dir)?;
        let file: &Path = library_among(&artifacts, selection)?;
        let (copy, claim) = store
            .snapshot(file)
            .context(format_args!("cannot copy {}", file.display()))?;
        let library = Library::read(copy, selection.1.src_path.as_str(), Some(claim))?;
        Ok((library, artifacts))
    }

    /// For `cargo-builtin`, which pins this crate's version: runs `cargo zigbuild`.
    #[doc(hidden)]
    pub fn __through_zig(mut self, through_zig: bool) -> Self {
        self.through_zig = through_zig;
        self
    }

    /// For `cargo-builtin`: the workspace, and the package that would be built.
    #[doc(hidden)]
    pub fn __describe(&self) -> Result<(Metadata, Package)> {
        let manifest = self.manifest()?;
        let workspace = self.metadata(&manifest)?;
        let package = self.select(&workspace, &manifest)?.0.clone();
        Ok((workspace, package))
    }

    fn select<'a>(&self, workspace: &'a Metadata, manifest: &Path) -> Result<Selection<'a>> {
        let (package, example) = (self.package.as_deref(), self.example.as_deref());
        select(workspace, manifest, package, example)
    }

    fn manifest(&self) -> Result<PathBuf> {
        if let Some(path) = &self.manifest_path {
            return Ok(path.clone());
        }
        let here = env::current_dir().context("cannot find the current folder")?;
        let mut candidates = here.ancestors().map(|folder| folder.join("Cargo.toml"));
        match candidates.find(|manifest| manifest.is_file()) {
            Some(manifest) => Ok(manifest),
            None => bail!("there is no Cargo.toml in {} or above it", here.display()),
        }
    }

    fn cargo(&self, subcommand: &str, manifest: &Path) -> Command {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        for (key, _) in env::vars_os() {
            let name = key.to_string_lossy();
            if SET_BY_CARGO.iter().any(|start| name.starts_with(start)) {
                cargo.env_remove(&key);
            }
        }
        cargo.envs(self.env.iter().map(|(key, value)| (key, value)));
        cargo.args([subcommand, "--manifest-path"]).arg(manifest);
        cargo
    }

    fn metadata(&self, manifest: &Path) -> Result<Metadata> {
        let mut cargo = self.cargo("metadata", manifest);
        let json = output_of(cargo.args(["--no-deps", "--format-version=1"]))?;
        MetadataCommand::parse(String::from_utf8_lossy(&json)).context("cannot read cargo metadata")
    }

    fn compile(&self, (package, target): Selection, target_dir: &Path) -> Result<Vec<Artifact>> {
        let subcommand = if self.through_zig {
            "zigbuild"
        } else {
            "build"
        };
        let mut cargo = self.cargo(subcommand, package.manifest_path.as_ref());
        cargo.args(["--message-format=json-render-diagnostics", "--package"]);
        cargo
            .arg(&package.id.repr)
            .arg("--target-dir")
            .arg(target_dir);
        match &self.example {
            Some(name) => cargo.arg(format!("--example={name}")),
            None => cargo.arg("--lib"),
        };
        let features = self.features.iter().chain(&target.required_features);
        cargo.args(features.map(|name| format!("--features={name}")));
        cargo.args(self.release.then_some("--release"));
        cargo.args(&self.cargo_args);
        if self.show_progress {
            cargo.stderr(Stdio::inherit());
        }

        let messages = output_of(&mut cargo)?;
        let artifacts = Message::parse_stream(messages.as_slice());
        let artifacts = artifacts.filter_map(|message| match message {
            Ok(Message::CompilerArtifact(artifact)) => Some(artifact),
            _ => None,
        });
        Ok(artifacts.collect())
    }
}

fn library_among<'a>(artifacts: &'a [Artifact], (package, target): Selection) -> Result<&'a Path> {
    let library = (artifacts.iter())
        .filter(|artifact| artifact.package_id == package.id)
        .filter(|artifact| artifact.target.name == target.name)
        .filter(|artifact| artifact.target.kind == target.kind)
        .flat_map(|artifact| &artifact.filenames)
        .find(|file| matches!(file.extension(), Some("so" | "dylib")));
    match library {
        Some(file) => Ok(file.as_ref()),
        None => bail!("cargo built no shared library for `{}`", target.name),
    }
}

/// Names what `build` would build, as `PACKAGE` or `PACKAGE/EXAMPLE`.
pub fn label(build: &Build) -> Result<String> {
    let (_, package) = build.__describe()?;
    Ok(match &build.example {
        Some(example) => format!("{}/{example}", package.name),
        None => package.name.to_string(),
    })
}

fn output_of(cargo: &mut Command) -> Result<Vec<u8>> {
    let output = cargo.output().context("cannot run cargo")?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        return Err(Error::new(format!("cargo failed\n{messages}").trim_end()));
    }
    Ok(output.stdout)
}
