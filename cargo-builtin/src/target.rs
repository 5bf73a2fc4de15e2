//! Building for a given platform: which tools that takes, and which flags.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use bash_builtins_test::Build;
use cargo_config2::{Config, Flags};
use clap::Args;

use crate::glibc::Glibc;
use crate::platform::{Platform, System};
use crate::process::{cargo, output_of};

/// `--target` and `--glibc`, for the commands that build one library.
#[derive(Args)]
pub struct TargetOptions {
    /// Build for this platform; another than this machine's needs cargo-zigbuild
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Build for this glibc and later ones, with cargo-zigbuild
    #[arg(long, value_name = "VERSION")]
    glibc: Option<Glibc>,
}

impl TargetOptions {
    /// `None` leaves the choice to cargo.
    pub fn resolve(&self) -> Result<Option<Target>> {
        if self.target.is_none() && self.glibc.is_none() {
            return Ok(None);
        }
        Ok(Target::resolve(self.target.as_slice(), self.glibc.as_ref())?.pop())
    }
}

/// The target that cargo builds for when it is given none.
pub fn host_triple() -> Result<String> {
    Ok(cargo_config()?.host_triple()?.to_owned())
}

fn cargo_config() -> Result<Config> {
    Config::load().context("cannot read cargo's configuration")
}

pub struct Target {
    pub triple: String,
    pub platform: Platform,
    /// The newest that the library may need.
    pub glibc: Option<Glibc>,
    pub is_host: bool,
    /// The user's flags for rustc, and ours.
    flags: Flags,
    cargo_home: Option<PathBuf>,
}

impl Target {
    /// One target for each triple, or this machine's. All that they need is installed.
    pub fn resolve(triples: &[String], glibc: Option<&Glibc>) -> Result<Vec<Self>> {
        let config: Config = cargo_config()?;
        let host: &str = config.host_triple()?;
        let mut triples: Vec<&str> = triples.iter().map(String::as_str).collect();
        if triples.is_empty() {
            triples.push(host);
        }
        triples.sort_unstable();
        triples.dedup();

        let mut targets: Vec<Self> = Vec::new();
        for triple in triples {
            let platform: Platform = Platform::of_triple(triple)?;
            let mut flags: Flags = config.rustflags(triple)?.unwrap_or_default();
            if platform.system == System::Musl {
                // Rust links musl statically by default, and then makes no shared library.
                flags.push("-Ctarget-feature=-crt-static");
            }
            targets.push(Self {
                triple: triple.to_owned(),
                platform,
                glibc: glibc.filter(|_| platform.system == System::Glibc).cloned(),
                is_host: triple == host,
                flags,
                cargo_home: config.cargo_home().map(Path::to_owned),
            });
        }
        ensure!(
            glibc.is_none() || targets.iter().any(|target| target.glibc.is_some()),
            "--glibc needs a target that uses glibc, such as x86_64-unknown-linux-gnu"
        );
        for target in &targets {
            target.ensure_standard_library(&config)?;
        }
        if targets.iter().any(Self::needs_zig) {
            ensure_zig()?;
        }
        Ok(targets)
    }

    /// Keeps this machine's folders out of the library, so that another gives the same bytes.
    pub fn hide_paths(&mut self, workspace: &Path, target_dir: &Path) {
        let cargo_home = self.cargo_home.as_deref().map(|home| (home, "cargo"));
        for (folder, shown) in [(workspace, "."), (target_dir, "target")]
            .into_iter()
            .chain(cargo_home)
        {
            self.flags
                .push(format!("--remap-path-prefix={}={shown}", folder.display()));
        }
    }

    pub fn strip_symbols(&mut self) {
        self.flags.push("-Cstrip=symbols");
    }

    pub fn apply(&self, build: Build) -> Result<Build> {
        let suffix: String =
            (self.glibc.as_ref().map(|glibc| format!(".{glibc}"))).unwrap_or_default();
        Ok(build
            .cargo_arg(format!("--target={}{suffix}", self.triple))
            .env("CARGO_ENCODED_RUSTFLAGS", self.flags.encode()?)
            .__through_zig(self.needs_zig()))
    }

    fn needs_zig(&self) -> bool {
        !self.is_host || self.glibc.is_some()
    }

    fn ensure_standard_library(&self, config: &Config) -> Result<()> {
        if env::var_os("CARGO_UNSTABLE_BUILD_STD").is_some() {
            return Ok(());
        }
        let triple: &str = &self.triple;
        let mut rustc: Command = config.rustc().into();
        rustc.args(["--print=target-libdir", "--target", triple]);
        let folder: PathBuf = output_of(&mut rustc)?.trim_end().into();
        ensure!(
            folder
                .read_dir()
                .is_ok_and(|mut files| files.next().is_some()),
            "Rust's standard library for {triple} is missing; install it with `rustup target add {triple}`"
        );
        Ok(())
    }
}

fn ensure_zig() -> Result<()> {
    let works = |mut command: Command, arguments: &[&str]| -> bool {
        let silent = command
            .args(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        silent.status().is_ok_and(|status| status.success())
    };
    let program = |variable: &str, default: &str| -> Command {
        Command::new(env::var_os(variable).unwrap_or_else(|| default.into()))
    };
    ensure!(
        works(cargo(), &["zigbuild", "--help"]),
        "--glibc and other machines' targets need cargo-zigbuild and zig; install both with \
         `pip install cargo-zigbuild ziglang`"
    );
    // These are the two places where cargo-zigbuild looks.
    ensure!(
        works(program("CARGO_ZIGBUILD_ZIG_PATH", "zig"), &["version"])
            || works(
                program("CARGO_ZIGBUILD_PYTHON_PATH", "python3"),
                &["-m", "ziglang", "version"]
            ),
        "cargo-zigbuild needs zig; put it on PATH, or install it with `pip install ziglang`"
    );
    Ok(())
}
