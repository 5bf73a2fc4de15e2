//! `cargo builtin check`.

mod binary;
mod host;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use bash_builtins_test::__private::find_program;
use bash_builtins_test::Library;
use clap::Args;

use crate::build_options::BuildOptions;
use crate::output::print;
use binary::{Binary, Import};
use host::Host;

const OLDEST_BASH: (u32, u32) = (4, 4);

/// List the library's builtins, and say what a bash lacks to load them
///
/// None of the library's code is run.
#[derive(Args)]
pub struct Check {
    /// The bash to check against
    #[arg(long, value_name = "PATH", default_value = "bash")]
    bash: PathBuf,
    /// A library that is already built [default: build the package's]
    #[arg(conflicts_with_all = ["package", "example", "manifest_path", "release", "profile", "features"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    options: BuildOptions,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let bash = find_program(&self.bash)?;
        let library = match &self.file {
            Some(file) => Library::try_at(file)?,
            None => self.options.build("dev")?,
        };
        let binary = Binary::read(library.path())?;
        let host = Host::inspect(&bash, &binary)?;

        let (major, minor) = host.version;
        print(format_args!("builtins: {}", library.builtins().join(" ")))?;
        print(format_args!("bash: {major}.{minor} ({})", bash.display()))?;
        let needed = newest_glibc(
            binary
                .links
                .needed_versions
                .iter()
                .map(|(_, version)| version),
        );
        if let Some(needed) = needed {
            let defined = host
                .files
                .iter()
                .flat_map(|file| &file.links.defined_versions);
            let found = newest_glibc(defined).unwrap_or("none");
            print(format_args!(
                "glibc: the library needs {needed}, and this bash has {found}"
            ))?;
        }

        let problems = problems(&binary, &host);
        for problem in &problems {
            print(problem)?;
        }
        ensure!(
            problems.is_empty(),
            "{} cannot load the library",
            bash.display()
        );
        print("ok: nothing is missing")
    }
}

fn problems(library: &Binary, host: &Host) -> Vec<String> {
    let ours = library.architecture;
    if let Some(other) = host.files.iter().find(|file| file.architecture != ours) {
        let theirs = other.architecture;
        return vec![format!(
            "wrong architecture: the library is {ours:?}, and this bash is {theirs:?}"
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

    let mut missing_versions = BTreeSet::new();
    for (file, version) in &library.links.needed_versions {
        let defined = host.find(file).map(|file| &file.links.defined_versions);
        // The loader lets a library without any versions pass.
        if defined.is_some_and(|defined| !defined.is_empty() && !defined.contains(version)) {
            let imports = library.imports.iter();
            let users = imports.filter(|import| import.version.as_ref() == Some(version));
            let users: Vec<_> = users.map(|import| import.name.as_str()).collect();
            problems.push(format!(
                "missing version: {version} of {file} (for {}); build on a system as old as this bash's",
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

/// The highest number among names like `GLIBC_2.34`.
fn newest_glibc<'a>(versions: impl Iterator<Item = &'a String>) -> Option<&'a str> {
    let numbered = versions.filter_map(|version| {
        let number = version.strip_prefix("GLIBC_")?;
        let parts: Option<Vec<u32>> = number.split('.').map(|part| part.parse().ok()).collect();
        Some((parts?, number))
    });
    numbered.max().map(|(_, number)| number)
}
