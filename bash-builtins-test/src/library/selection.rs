//! Picks the `cdylib` that was asked for out of a workspace.

use std::path::Path;

use cargo_metadata::{CrateType, Metadata, Package, Target};

use crate::error::{Result, bail};

pub(super) type Selection<'a> = (&'a Package, &'a Target);

pub(super) fn select<'a>(
    workspace: &'a Metadata,
    manifest: &Path,
    package: Option<&str>,
    example: Option<&str>,
) -> Result<Selection<'a>> {
    let mut packages = workspace.workspace_packages();
    if let Some(name) = package {
        let known = list(packages.iter().map(|package| package.name.as_str()));
        packages.retain(|package| package.name == name);
        if packages.is_empty() {
            bail!("the workspace has no package `{name}`; it has {known}");
        }
    }
    let manifest = manifest.canonicalize().ok();
    let is_current = |package: &&Package| package.manifest_path.canonicalize().ok() == manifest;
    let current = packages.iter().copied().find(is_current);
    match (example, current, packages.as_slice()) {
        (Some(name), ..) => select_example(&packages, current, name),
        (None, Some(package), _) | (None, None, &[package]) => select_library(package),
        (None, None, _) => select_only_library(&packages),
    }
}

fn select_library(package: &Package) -> Result<Selection<'_>> {
    let (examples, libraries): (Vec<_>, Vec<_>) = package
        .targets
        .iter()
        .filter(|target| is_cdylib(target))
        .partition(|target| target.is_example());
    if let Some(library) = libraries.first() {
        return Ok((package, library));
    }
    let mut alternative = String::new();
    if !examples.is_empty() {
        let names = list(examples.iter().map(|example| example.name.as_str()));
        alternative = format!("\n\nOr choose one of its examples: {names}");
    }
    bail!(
        "the package `{}` is no cdylib, so bash cannot load it. Add this to {}:\n\n\
         [lib]\ncrate-type = [\"cdylib\"]{alternative}",
        package.name,
        package.manifest_path
    )
}

/// At the root of a virtual workspace.
fn select_only_library<'a>(packages: &[&'a Package]) -> Result<Selection<'a>> {
    let libraries: Vec<_> = packages.iter().flat_map(|p| select_library(p)).collect();
    match libraries.as_slice() {
        [only] => Ok(*only),
        [] => bail!(
            "no package of the workspace is a cdylib. Add this to the Cargo.toml of one:\n\n\
             [lib]\ncrate-type = [\"cdylib\"]"
        ),
        several => bail!("choose a package (--package): {}", owners(several)),
    }
}

fn select_example<'a>(
    packages: &[&'a Package],
    current: Option<&Package>,
    name: &str,
) -> Result<Selection<'a>> {
    let examples = packages
        .iter()
        .flat_map(|&package| package.targets.iter().map(move |target| (package, target)))
        .filter(|(_, target)| target.is_example());
    let found: Vec<_> = examples.clone().filter(|(_, t)| t.name == name).collect();
    let nearest = found.iter().find(|(package, _)| Some(*package) == current);
    let &(package, example) = match (nearest, found.as_slice()) {
        (Some(only), _) | (None, [only]) => only,
        (None, []) => bail!(
            "there is no example `{name}`; the examples are: {}",
            list(examples.map(|(_, target)| target.name.as_str()))
        ),
        (None, several) => bail!(
            "several packages have an example `{name}`; choose one (--package): {}",
            owners(several)
        ),
    };
    if !is_cdylib(example) {
        bail!(
            "the example `{name}` is no cdylib, so bash cannot load it. Add this to {}:\n\n\
             [[example]]\nname = \"{name}\"\ncrate-type = [\"cdylib\"]",
            package.manifest_path
        );
    }
    Ok((package, example))
}

fn is_cdylib(target: &Target) -> bool {
    target.crate_types.contains(&CrateType::CDyLib)
}

fn owners(selections: &[Selection]) -> String {
    list(selections.iter().map(|(package, _)| package.name.as_str()))
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.collect();
    if names.is_empty() {
        return "none".to_owned();
    }
    names.join(", ")
}
