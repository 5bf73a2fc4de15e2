//! Versions of glibc, as users and symbol tables spell them.

use std::fmt;
use std::str::FromStr;

/// A version of glibc, such as 2.17.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Glibc(Vec<u32>);

impl Glibc {
    /// The newest among symbol versions like `GLIBC_2.34`.
    pub fn newest<'a>(versions: impl IntoIterator<Item = &'a String>) -> Option<Self> {
        let parse = |version: &String| match version.strip_prefix("GLIBC_")? {
            "ABI_DT_RELR" => Some(Self(vec![2, 36])),
            number => number.parse().ok(),
        };
        versions.into_iter().filter_map(parse).max()
    }
}

impl FromStr for Glibc {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts: Option<Vec<u32>> = text.split('.').map(|part| part.parse().ok()).collect();
        (parts.filter(|parts| parts.len() >= 2).map(Self)).ok_or("expected a version such as 2.17")
    }
}

impl fmt::Display for Glibc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.0.iter().map(u32::to_string).collect();
        f.write_str(&parts.join("."))
    }
}
