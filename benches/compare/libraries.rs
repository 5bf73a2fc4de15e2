//! Builds what is measured, when a section asks for it.

use crate::{Result, command};
use bash_builtins_test::Build;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const BENCHES: &str = env!("CARGO_MANIFEST_DIR");

/// One of the two standalone crates, by its folder.
#[derive(Clone, Copy)]
pub struct Crate(&'static str);

pub const OLD: Crate = Crate("on-0.4.1");
pub const SDK: Crate = Crate("on-sdk");

impl Crate {
    pub fn cargo(self, subcommand: &str) -> Command {
        let mut cargo: Command = Command::new(env!("CARGO"));
        cargo
            .arg(subcommand)
            .current_dir(Path::new(BENCHES).join(self.0));
        cargo
    }

    pub fn build(self, target: &Path) -> Command {
        let mut cargo: Command = self.cargo("build");
        cargo.args(["--release", "--target-dir"]).arg(target);
        cargo
    }
}

pub struct Libraries {
    /// Kept between runs, so that a second one builds little.
    pub folder: PathBuf,
}

impl Libraries {
    pub fn new() -> Result<Libraries> {
        let folder: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compare");
        fs::create_dir_all(&folder)?;
        Ok(Libraries { folder })
    }

    pub fn plain_c(&self) -> Result<PathBuf> {
        self.in_c("plain")
    }

    /// The builtins of `builtins/NAME.c`.
    pub fn in_c(&self, name: &str) -> Result<PathBuf> {
        let library: PathBuf = self.folder.join(format!("{name}.so"));
        command::output(
            Command::new(env::var_os("CC").unwrap_or("cc".into()))
                .args(["-O2", "-Wall", "-shared", "-fPIC", "-o"])
                .arg(&library)
                .arg(Path::new(BENCHES).join(format!("builtins/{name}.c"))),
        )?;
        Ok(library)
    }

    pub fn counter(&self, on: Crate) -> Result<PathBuf> {
        let target: PathBuf = self.folder.join(on.0);
        command::output(&mut on.build(&target))?;
        Ok(target.join("release/libcounter.so"))
    }

    pub fn workloads(&self, on: Crate) -> Result<PathBuf> {
        let target: PathBuf = self.folder.join(on.0);
        command::output(on.build(&target).arg("--example=workloads"))?;
        Ok(target.join("release/examples/libworkloads.so"))
    }

    pub fn service(&self) -> Result<PathBuf> {
        let target: PathBuf = self.folder.join(SDK.0);
        let options: [&str; 2] = ["--example=service", "--features=service"];
        command::output(SDK.build(&target).args(options))?;
        Ok(target.join("release/examples/libservice.so"))
    }

    /// One that is a single file.
    pub fn small_example(&self, name: &str) -> Result<PathBuf> {
        let build: Build = Build::new().example(name).release(true);
        Ok(build.build()?.path().into())
    }

    pub fn example(&self, name: &str) -> Result<PathBuf> {
        let build: Build = Build::new().package(name).release(true);
        Ok(build.build()?.path().into())
    }
}
