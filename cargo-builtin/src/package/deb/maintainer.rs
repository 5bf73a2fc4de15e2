//! Who a Debian package names as its maintainer.

use std::env;

use anyhow::{Context, Result};

/// The first author who has an email address, or else the person that Debian's own
/// tools would name, as `NAME <ADDRESS>`.
pub fn find(authors: &[String]) -> Result<String> {
    let mut candidates = authors.iter().cloned().chain(from_environment());
    candidates.find_map(|text| contact(&text)).context(
        "a Debian package needs a maintainer, with a name and a public email address; put \
         `authors = [\"NAME <EMAIL>\"]` in Cargo.toml, or set DEBFULLNAME and DEBEMAIL",
    )
}

/// `DEBEMAIL` may hold the name too.
fn from_environment() -> Option<String> {
    let email: String = env::var("DEBEMAIL").ok()?;
    let (name, address) = split(&email).unwrap_or(("", &email));
    let full_name: Option<String> = env::var("DEBFULLNAME").ok().filter(|it| !it.is_empty());
    Some(format!(
        "{} <{address}>",
        full_name.as_deref().unwrap_or(name)
    ))
}

fn split(text: &str) -> Option<(&str, &str)> {
    text.trim().strip_suffix('>')?.rsplit_once('<')
}

/// `text` in the form of RFC 5322, if it has a name and an address.
fn contact(text: &str) -> Option<String> {
    let (name, address) = split(text)?;
    let (user, host) = address.split_once('@')?;
    let is_forbidden = |c: char| c.is_whitespace() || "@,;<>()[]".contains(c);
    let is_plain = |part: &str| !part.is_empty() && !part.contains(is_forbidden);
    // Git makes up addresses like these for someone who has configured none.
    let is_local: bool =
        user == "root" || host.ends_with(".local") || host.ends_with(".localdomain");
    let is_address: bool =
        is_plain(user) && host.contains('.') && host.split('.').all(is_plain) && !is_local;

    let name: String = name.replace(['"', '\\'], "");
    let name: String = Vec::from_iter(name.split_whitespace()).join(" ");
    // Unquoted, a comma would start a second maintainer.
    let quote: &str = match name.contains(|c| "@,;:<>()[]".contains(c)) {
        true => "\"",
        false => "",
    };
    (is_address && !name.is_empty()).then(|| format!("{quote}{name}{quote} <{address}>"))
}
