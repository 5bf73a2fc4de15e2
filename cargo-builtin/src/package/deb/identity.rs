//! What a Debian package is called, and who answers for it.

use anyhow::{Result, ensure};
use cargo_metadata::Package;

use super::maintainer;

pub struct Identity {
    pub name: String,
    pub version: String,
    pub maintainer: String,
}

impl Identity {
    pub fn new(library: &str, package: &Package) -> Result<Self> {
        // Under the bare name, apt would take it for Debian's package of that name.
        let name: String = format!("bash-builtin-{}", library.to_lowercase().replace('_', "-"));
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        ensure!(
            name.chars().all(is_allowed),
            "`{name}` cannot name a Debian package"
        );
        // `~` sorts a pre-release first, and a hyphen would start Debian's own revision.
        let version: String = match package.version.pre.is_empty() {
            true => package.version.to_string(),
            false => package.version.to_string().replacen('-', "~", 1),
        };
        Ok(Self {
            name,
            version: version.replace('-', "."),
            maintainer: maintainer::find(&package.authors)?,
        })
    }
}
