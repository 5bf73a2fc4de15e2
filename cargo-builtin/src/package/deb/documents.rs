//! What Debian's policy requires in `/usr/share/doc/PACKAGE`.

use anyhow::Result;

use super::identity::Identity;
use crate::package::archive::{Tree, gzip};
use crate::package::contents::Contents;
use crate::package::licences::report::report;

const COMMON_FOLDER: &str = "/usr/share/common-licenses";
/// Words by which a licence is known, and its file in that folder. A package must refer
/// to these, and not repeat them in `copyright`.
const COMMON_LICENCES: [(&str, &str); 9] = [
    (
        "TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION",
        "Apache-2.0",
    ),
    ("GNU LESSER GENERAL PUBLIC LICENSE Version 3", "LGPL-3"),
    ("GNU LESSER GENERAL PUBLIC LICENSE Version 2.1", "LGPL-2.1"),
    ("GNU LIBRARY GENERAL PUBLIC LICENSE Version 2", "LGPL-2"),
    ("GNU GENERAL PUBLIC LICENSE Version 3", "GPL-3"),
    ("GNU GENERAL PUBLIC LICENSE Version 2", "GPL-2"),
    ("GNU GENERAL PUBLIC LICENSE Version 1", "GPL-1"),
    ("GNU Free Documentation License Version 1.2", "GFDL-1.2"),
    ("GNU Free Documentation License Version 1.3", "GFDL-1.3"),
];
/// Has every text in full, since a file may add a notice to a common licence.
const UNABRIDGED: &str = "licences.gz";

pub fn add(tree: &mut Tree, contents: &Contents, identity: &Identity) -> Result<()> {
    let notices = || {
        [&contents.licence]
            .into_iter()
            .chain(&contents.dependencies)
    };
    let copyright: String = format!(
        "The copyright notices and licences of {} and of the crates in it.\n\
         The texts that are in {COMMON_FOLDER}/ are left out here.\n\n{}",
        contents.name,
        report(notices(), refer_to_common_licence)
    );
    for (file, content) in [
        (
            "changelog.gz",
            gzip(changelog(contents, identity).as_bytes())?,
        ),
        ("copyright", copyright.into()),
        (UNABRIDGED, gzip(report(notices(), |_| None).as_bytes())?),
    ] {
        tree.add_file(format!("usr/share/doc/{}/{file}", identity.name), content)?;
    }
    Ok(())
}

fn refer_to_common_licence(text: &str) -> Option<String> {
    let text: String = Vec::from_iter(text.split_whitespace()).join(" ");
    let (_, file) = (COMMON_LICENCES.iter()).find(|(words, _)| text.contains(words))?;
    Some(format!(
        "This holds the licence in {COMMON_FOLDER}/{file}.\n\
         The whole file is in {UNABRIDGED}, in this folder."
    ))
}

fn changelog(contents: &Contents, identity: &Identity) -> String {
    let Identity {
        name,
        version,
        maintainer,
    } = identity;
    format!(
        "{name} ({version}) unstable; urgency=medium\n\n  * Version {} of {}.\n\n \
         -- {maintainer}  {}\n",
        contents.package.version,
        contents.name,
        contents.date("%a, %d %b %Y %T +0000")
    )
}
