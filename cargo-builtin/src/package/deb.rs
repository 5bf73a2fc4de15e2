//! A Debian package that puts the builtins where `enable NAME` looks.

use std::collections::BTreeSet;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use super::archive::{Tree, gzip};
use super::contents::{Built, Contents};
use super::manual;
use crate::binary::Binary;
use crate::check::extra_libraries;
use crate::loader::{self, Choice};
use crate::process::output_of;

const FOLDER: &str = "usr/lib/bash";
/// A section of its own, since a builtin often has the name of a program.
const MANUAL_SECTION: &str = "1bash";

/// The file's name and its content.
pub fn build(contents: &Contents, built: &Built) -> Result<(String, Vec<u8>)> {
    // Under the bare name, apt would take it for Debian's package of that name.
    let name: String = format!(
        "bash-builtin-{}",
        contents.name.to_lowercase().replace('_', "-")
    );
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
    ensure!(
        name.chars().all(is_allowed),
        "`{name}` cannot name a Debian package"
    );
    // `~` sorts a pre-release first, and a hyphen would start Debian's own revision.
    let version = &contents.package.version;
    let version: String = match version.pre.is_empty() {
        true => version.to_string(),
        false => version.to_string().replacen('-', "~", 1),
    };
    let version: String = version.replace('-', ".");
    let architecture: &str = built.target.platform.processor.debian;

    let data: Tree = data(contents, built, &name)?;
    let fields: [(&str, Option<String>); 10] = [
        ("Package", Some(name.clone())),
        ("Version", Some(version.clone())),
        ("Architecture", Some(architecture.to_owned())),
        ("Maintainer", Some(maintainer(contents))),
        ("Installed-Size", Some(data.kibibytes().to_string())),
        ("Depends", Some(dependencies(&built.binary)?)),
        ("Section", Some("shells".to_owned())),
        ("Priority", Some("optional".to_owned())),
        (
            "Homepage",
            contents
                .package
                .homepage
                .clone()
                .or(contents.package.repository.clone()),
        ),
        ("Description", Some(summary(contents))),
    ];
    let mut text: String = String::new();
    for (key, value) in fields {
        if let Some(value) = value {
            let words: Vec<&str> = value.split_whitespace().collect();
            text += &format!("{key}: {}\n", words.join(" "));
        }
    }
    text += &format!(
        " Loadable builtins for bash: {}.\n Enable them with `source /{FOLDER}/{}`.\n",
        contents.builtins.join(", "),
        loader::file_name(&contents.name)
    );
    let mut control = Tree::default();
    control.add_file("control".into(), text.into())?;

    let mut deb: ar::Builder<Vec<u8>> = ar::Builder::new(Vec::new());
    for (member, content) in [
        ("debian-binary", b"2.0\n".to_vec()),
        ("control.tar.gz", control.to_tar_gz(contents.time)?),
        ("data.tar.gz", data.to_tar_gz(contents.time)?),
    ] {
        let mut header = ar::Header::new(member.into(), content.len() as u64);
        header.set_mode(0o100_644);
        header.set_mtime(contents.time);
        deb.append(&header, content.as_slice())?;
    }
    Ok((
        format!("{name}_{version}_{architecture}.deb"),
        deb.into_inner()?,
    ))
}

fn data(contents: &Contents, built: &Built, package: &str) -> Result<Tree> {
    let mut tree = Tree::default();
    let file: String = format!("{}.so", contents.name);
    tree.add_file(format!("{FOLDER}/{file}"), fs::read(built.library.path())?)?;
    let loader_path: String = format!("{FOLDER}/{}", loader::file_name(&contents.name));
    for help in &contents.help {
        let builtin: &str = &help.builtin;
        tree.add_link(format!("{FOLDER}/{builtin}"), file.clone())?;
        let page: String = manual::page(contents, help, MANUAL_SECTION, &format!("/{loader_path}"));
        let path: String = format!("usr/share/man/man1/{builtin}.{MANUAL_SECTION}.gz");
        tree.add_file(path, gzip(page.as_bytes())?)?;
    }
    let choice = Choice {
        platform: Some(built.target.platform),
        file,
    };
    tree.add_file(
        loader_path,
        loader::text(&contents.name, &contents.builtins, &[choice]).into(),
    )?;
    if !contents.licences.is_empty() {
        let texts: Vec<&[u8]> = contents
            .licences
            .iter()
            .map(|(_, text)| &text[..])
            .collect();
        tree.add_file(
            format!("usr/share/doc/{package}/copyright"),
            texts.join(&b"\n\n"[..]),
        )?;
    }
    Ok(tree)
}

fn summary(contents: &Contents) -> String {
    let description = contents.package.description.clone();
    (description.filter(|text| !text.trim().is_empty()))
        .unwrap_or(format!("{} for bash", contents.name))
}

fn maintainer(contents: &Contents) -> String {
    let from_environment = || -> Option<String> {
        let (name, address) = (env::var("DEBFULLNAME").ok()?, env::var("DEBEMAIL").ok()?);
        Some(format!("{name} <{address}>"))
    };
    let author: Option<String> = contents.package.authors.first().cloned();
    (author.or_else(from_environment)).unwrap_or(format!("The authors of {}", contents.name))
}

fn dependencies(library: &Binary) -> Result<String> {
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
