//! The licences of a package, and of the crates that are linked into its libraries.

pub mod dependencies;
mod files;
pub mod notice;
pub mod report;
