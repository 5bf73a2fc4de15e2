//! The field `Depends`: the Debian packages that a library needs.

use std::collections::BTreeSet;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::binary::Binary;
use crate::check::extra_libraries;
use crate::process::output_of;

pub fn of(library: &Binary) -> Result<String> {
    let mut packages: BTreeSet<String> = BTreeSet::from(["bash (>= 4.4)".to_owned()]);
    packages.insert(match library.needed_glibc() {
        Some(version) => format!("libc6 (>= {version})"),
        None => "libc6".to_owned(),
    });
    if library
        .links
        .needed
        .iter()
        .any(|name| name.starts_with("libgcc_s."))
    {
        packages.insert("libgcc-s1 | libgcc1".to_owned());
    }
    for name in extra_libraries(library) {
        packages.insert(provider(name).with_context(|| {
            format!(
                "cannot tell which Debian package has {name}; install that package here, or \
                 link the library statically"
            )
        })?);
    }
    Ok(Vec::from_iter(packages).join(", "))
}

/// The dependency that the installed package of a shared library asks its users to have.
fn provider(library: &str) -> Result<String> {
    let query = |arguments: &[&str]| {
        output_of(
            Command::new("dpkg-query")
                .args(arguments)
                .env("LC_ALL", "C"),
        )
    };
    let owners: String = query(&["--search", &format!("*/{library}")])?;
    let owners = owners
        .lines()
        .filter_map(|line| Some(line.split_once(": ")?.0));
    for owner in owners.flat_map(|list| list.split(", ")) {
        // Its lines are like `libz 1 zlib1g (>= 1:1.2.3)`.
        let rules: String = query(&["--control-show", owner, "shlibs"]).unwrap_or_default();
        for rule in rules.lines() {
            if let [stem, version, dependency] = rule.splitn(3, [' ', '\t']).collect::<Vec<_>>()[..]
                && [
                    format!("{stem}.so.{version}"),
                    format!("{stem}-{version}.so"),
                ]
                .contains(&library.to_owned())
            {
                return Ok(dependency.trim().to_owned());
            }
        }
    }
    bail!("no package declares it")
}
