//! A Debian package that puts the builtins where `enable NAME` looks.

mod depends;
mod documents;
pub mod identity;
mod maintainer;

use std::fs;

use anyhow::Result;
use md5::{Digest, Md5};

use super::archive::{Tree, gzip};
use super::contents::{Built, Contents};
use super::manual;
use crate::files::hexadecimal;
use crate::loader::{self, Choice};
use crate::platform::System;
use identity::Identity;

const FOLDER: &str = "usr/lib/bash";
/// A section of its own, since a builtin often has the name of a program.
const MANUAL_SECTION: &str = "1bash";

/// Lintian would otherwise report each crate that bundles a C library, such as zlib.
const LINTIAN_OVERRIDE: &str = "# Cargo links crates statically, with the C code that they bundle.";

/// One library for each of Debian's architectures. Of those for ARMv6 and ARMv7, for
/// instance, that is the first, which runs on both.
pub fn libraries(built: &[Built]) -> impl Iterator<Item = &Built> {
    let successors = || built.iter().flat_map(|it| it.target.platform.successors());
    built.iter().filter(move |Built { target, .. }| {
        target.platform.system == System::Glibc && !successors().any(|it| it == target.platform)
    })
}

/// The file's name and its content.
pub fn build(contents: &Contents, identity: &Identity, built: &Built) -> Result<(String, Vec<u8>)> {
    let Identity {
        name,
        version,
        maintainer,
    } = identity;
    let architecture: &str = built.target.platform.processor.debian;

    let data: Tree = data(contents, identity, built)?;
    let fields: [(&str, Option<String>); 10] = [
        ("Package", Some(name.clone())),
        ("Version", Some(version.clone())),
        ("Architecture", Some(architecture.to_owned())),
        ("Maintainer", Some(maintainer.clone())),
        ("Installed-Size", Some(data.kibibytes().to_string())),
        ("Depends", Some(depends::of(&built.binary)?)),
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
        ("Description", Some(summary(contents, name))),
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
    let checksums = (data.files()).map(|(path, content)| {
        format!(
            "{}  {}\n",
            hexadecimal(&Md5::digest(content)),
            path.display()
        )
    });
    control.add_file("md5sums".into(), String::from_iter(checksums).into())?;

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

fn data(contents: &Contents, identity: &Identity, built: &Built) -> Result<Tree> {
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
    documents::add(&mut tree, contents, identity)?;
    let package: &str = &identity.name;
    tree.add_file(
        format!("usr/share/lintian/overrides/{package}"),
        format!("{LINTIAN_OVERRIDE}\n{package}: embedded-library *\n").into(),
    )?;
    Ok(tree)
}

/// Debian takes neither a single word nor a line that starts with the package's name.
fn summary(contents: &Contents, package: &str) -> String {
    let description: &str = contents.package.description.as_deref().unwrap_or("").trim();
    let repeats_name: bool =
        (description.to_lowercase().replace([' ', '_'], "-")).starts_with(package);
    match description.split_whitespace().count() {
        0 => format!("{} for bash", contents.name),
        words if words == 1 || repeats_name => format!("builtins for bash: {description}"),
        _ => description.to_owned(),
    }
}
