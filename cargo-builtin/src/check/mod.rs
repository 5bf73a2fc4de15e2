//! `cargo builtin check`.

mod host;
mod portable;
mod static_tls;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use bash_builtins_test::__private::find_program;
use bash_builtins_test::Library;
use clap::Args;

use crate::binary::{Binary, Import};
use crate::build_options::BuildOptions;
use crate::glibc::Glibc;
use crate::output::print;
use crate::platform::System;
use crate::target::{Target, TargetOptions};
use host::Host;
pub use portable::extra_libraries;

const OLDEST_BASH: (u32, u32) = (4, 4);

/// List the library's builtins, and say what a bash lacks to load them
///
/// None of the library's code is run.
#[derive(Args)]
pub struct Check {
    /// The bash to check against [default: bash, or none for another machine's target]
    #[arg(long, value_name = "PATH")]
    bash: Option<PathBuf>,
    /// A library that is already built [default: build the package's]
    #[arg(conflicts_with_all = ["package", "example", "manifest_path", "release", "profile", "features", "target", "glibc"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    target: TargetOptions,
    #[command(flatten)]
    options: BuildOptions,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let bash = find_program(self.bash.as_deref().unwrap_or(Path::new("bash")))?;
        let target: Option<Target> = self.target.resolve()?;
        let library = match &self.file {
            Some(file) => Library::try_at(file)?,
            None => self.options.build("dev", target.as_ref())?,
        };
        let binary = Binary::read(library.path())?;
        print(format_args!("builtins: {}", library.builtins().join(" ")))?;

        let mut problems: Vec<String> = Vec::new();
        if let Some(target) = &target {
            print(format_args!("target: {}", target.triple))?;
            problems = portable::problems(&binary, target, &bash)?;
        }
        let is_foreign: bool = target.is_some_and(|target| !target.is_host);
        let subject: String = if is_foreign && self.bash.is_none() {
            if let Some(needed) = binary.needed_glibc() {
                print(format_args!("glibc: the library needs {needed}"))?;
            }
            "a bash for that target".to_owned()
        } else {
            let host = Host::inspect(&bash, &binary)?;
            describe(&host, &bash, &binary)?;
            let mut more: Vec<String> = self::problems(&binary, &host);
            more.retain(|problem| !problems.contains(problem));
            problems.extend(more);
            bash.display().to_string()
        };
        for problem in &problems {
            print(problem)?;
        }
        ensure!(problems.is_empty(), "{subject} cannot load the library");
        print("ok: nothing is missing")
    }
}

fn describe(host: &Host, bash: &Path, library: &Binary) -> Result<()> {
    let (major, minor) = host.version;
    print(format_args!("bash: {major}.{minor} ({})", bash.display()))?;
    let Some(needed) = library.needed_glibc() else {
        return Ok(());
    };
    let defined = host
        .files
        .iter()
        .flat_map(|file| &file.links.defined_versions);
    let found: String = Glibc::newest(defined).map_or("none".into(), |glibc| glibc.to_string());
    print(format_args!(
        "glibc: the library needs {needed}, and this bash has {found}"
    ))
}

/// Fails unless the library is fit to go to other machines of its target.
pub fn ensure_shippable(library: &Binary, target: &Target, bash: &Path) -> Result<()> {
    let mut found: Vec<String> = portable::problems(library, target, bash)?;
    if found.is_empty() && target.is_host {
        found = problems(library, &Host::inspect(bash, library)?);
    }
    ensure!(
        found.is_empty(),
        "the library for {} would not load:\n{}",
        target.triple,
        found.join("\n")
    );
    Ok(())
}

fn problems(library: &Binary, host: &Host) -> Vec<String> {
    let ours = library.architecture;
    if let Some(other) = host.files.iter().find(|file| file.architecture != ours) {
        let theirs = other.architecture;
        return vec![format!(
            "wrong architecture: the library is {ours:?}, and this bash is {theirs:?}"
        )];
    }
    let theirs: Option<System> = host.files.iter().find_map(System::of_binary);
    if let Some((ours, theirs)) = System::of_binary(library)
        .zip(theirs)
        .filter(|(a, b)| a != b)
    {
        return vec![format!(
            "wrong libc: the library is for {ours}, and this bash for {theirs}"
        )];
    }

    let mut problems = Vec::new();
    if host.version < OLDEST_BASH {
        let (major, minor) = OLDEST_BASH;
        problems.push(format!(
            "too old: the SDK needs bash {major}.{minor} or later"
        ));
    }
    for name in &host.missing_libraries {
        problems.push(format!("missing library: {name}"));
    }
    let needed: &[Binary] = host.loaded_with_library();
    problems.extend(theirs.and_then(|system| static_tls::problem(system, library, needed)));

    let mut missing_versions = BTreeSet::new();
    for (file, version) in &library.links.needed_versions {
        let defined = host.find(file).map(|file| &file.links.defined_versions);
        // The loader lets a library without any versions pass.
        if defined.is_some_and(|defined| !defined.is_empty() && !defined.contains(version)) {
            let imports = library.imports.iter();
            let users = imports.filter(|import| import.version.as_ref() == Some(version));
            let users: Vec<_> = users.map(|import| import.name.as_str()).collect();
            problems.push(format!(
                "missing version: {version} of {file} (for {}); build on a system as old as this bash's, or with --glibc",
                if users.is_empty() { "the file's format".to_owned() } else { users.join(", ") }
            ));
            missing_versions.insert(version);
        }
    }

    let required: Vec<Import> = required_by_sdk(library);
    let missing_symbols: BTreeSet<_> = (library.imports.iter().chain(&required))
        .filter(|import| !import.is_weak)
        .filter(|import| {
            !import
                .version
                .as_ref()
                .is_some_and(|v| missing_versions.contains(v))
        })
        .filter(|import| !host.files.iter().any(|file| file.provides(import)))
        .map(|import| format!("missing symbol: {}", import.name))
        .collect();
    problems.extend(missing_symbols);
    problems
}

/// The SDK refers to bash weakly, and itself refuses to load without these.
fn required_by_sdk(library: &Binary) -> Vec<Import> {
    let is_sdk = |import: &Import| import.is_weak && import.name == "dist_version";
    if !library.imports.iter().any(is_sdk) {
        return Vec::new();
    }
    let required = |&name: &&str| Import {
        name: name.into(),
        version: None,
        is_weak: false,
    };
    bash_sys::REQUIRED_SYMBOLS.iter().map(required).collect()
}
