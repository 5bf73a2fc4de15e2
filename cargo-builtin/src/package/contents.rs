//! What goes into a package, whatever its format.

use bash_builtins_test::Library;

use super::help::Help;
use crate::binary::Binary;
use crate::target::Target;

/// A library that has passed the checks.
pub struct Built {
    pub target: Target,
    pub library: Library,
    pub binary: Binary,
}

/// What every kind of package holds besides libraries.
pub struct Contents {
    pub name: String,
    pub package: cargo_metadata::Package,
    pub builtins: Vec<String>,
    /// One for each builtin.
    pub help: Vec<Help>,
    pub licences: Vec<(String, Vec<u8>)>,
    /// The time of every file, in seconds since 1970.
    pub time: u64,
}
