//! The options that are shared with `cargo build`.

use std::path::PathBuf;

use anyhow::Result;
use bash_builtins_test::{__private, Build, Library};
use cargo_metadata::{Metadata, Package};
use clap::Args;

use crate::target::Target;

#[derive(Args)]
#[command(next_help_heading = "Library selection")]
pub struct Selection {
    /// The package that holds the builtins
    #[arg(short, long, value_name = "NAME")]
    package: Option<String>,
    /// Use an example in place of the package's library
    #[arg(long, value_name = "NAME")]
    example: Option<String>,
    /// Path to Cargo.toml
    #[arg(long, value_name = "PATH")]
    manifest_path: Option<PathBuf>,
}

impl Selection {
    /// The name under which the library's builtins are recorded as installed.
    pub fn label(&self) -> Result<String> {
        Ok(__private::label(&self.to_build())?)
    }

    pub fn describe(&self) -> Result<(Metadata, Package)> {
        Ok(self.to_build().__describe()?)
    }

    fn to_build(&self) -> Build {
        let mut build = Build::new();
        if let Some(name) = &self.package {
            build = build.package(name);
        }
        if let Some(name) = &self.example {
            build = build.example(name);
        }
        if let Some(path) = &self.manifest_path {
            build = build.manifest_path(path);
        }
        build
    }
}

#[derive(Args)]
#[command(next_help_heading = "Build options")]
pub struct BuildOptions {
    /// Build with the release profile
    #[arg(short, long)]
    release: bool,
    /// Build with the given profile
    #[arg(long, value_name = "NAME", conflicts_with = "release")]
    profile: Option<String>,
    /// Features to activate, separated by spaces or commas
    #[arg(short = 'F', long)]
    features: Vec<String>,
    /// Activate all features
    #[arg(long)]
    all_features: bool,
    /// Do not activate the `default` feature
    #[arg(long)]
    no_default_features: bool,
    /// Folder for all generated artifacts
    #[arg(long, value_name = "DIR")]
    pub target_dir: Option<PathBuf>,
    /// Fail if Cargo.lock would change
    #[arg(long)]
    locked: bool,
    /// Do not use the network
    #[arg(long)]
    offline: bool,
    /// Do not print cargo's progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    pub selection: Selection,
}

impl BuildOptions {
    /// Builds with `default_profile`, unless the options name another.
    pub fn build(&self, default_profile: &str, target: Option<&Target>) -> Result<Library> {
        Ok(self.to_build(default_profile, target)?.build()?)
    }

    pub fn to_build(&self, default_profile: &str, target: Option<&Target>) -> Result<Build> {
        let profile = match &self.profile {
            Some(profile) => profile,
            None if self.release => "release",
            None => default_profile,
        };
        let mut build = (self.selection.to_build())
            .cargo_arg(format!("--profile={profile}"))
            .features(&self.features)
            .show_progress(true);
        if let Some(folder) = &self.target_dir {
            build = build.target_dir(folder);
        }
        for (flag, is_given) in [
            ("--all-features", self.all_features),
            ("--no-default-features", self.no_default_features),
            ("--locked", self.locked),
            ("--offline", self.offline),
            ("--quiet", self.quiet),
        ] {
            if is_given {
                build = build.cargo_arg(flag);
            }
        }
        match target {
            Some(target) => target.apply(build),
            None => Ok(build),
        }
    }
}

/// What a library is called, given its label: the example's name, or the package's.
pub fn name_in(label: &str) -> &str {
    label.rsplit('/').next().unwrap_or(label)
}
