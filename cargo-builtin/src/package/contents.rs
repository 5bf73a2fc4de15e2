//! What goes into a package, whatever its format.

use bash_builtins_test::Library;
use cargo_metadata::Artifact;
use jiff::Timestamp;

use super::help::Help;
use super::licences::notice::Notice;
use crate::binary::Binary;
use crate::target::Target;

/// A library that has passed the checks.
pub struct Built {
    pub target: Target,
    pub library: Library,
    pub binary: Binary,
    /// All that cargo has compiled for it.
    pub artifacts: Vec<Artifact>,
}

/// What every kind of package holds besides libraries.
pub struct Contents {
    pub name: String,
    pub package: cargo_metadata::Package,
    pub builtins: Vec<String>,
    /// One for each builtin.
    pub help: Vec<Help>,
    pub licence: Notice,
    pub dependencies: Vec<Notice>,
    /// The time of every file, in seconds since 1970.
    pub time: u64,
}

impl Contents {
    /// The time of the files in UTC, in a format of `strftime`.
    pub fn date(&self, format: &str) -> String {
        let time = Timestamp::from_second(self.time as i64).expect("the time has 32 bits");
        time.strftime(format).to_string()
    }
}
