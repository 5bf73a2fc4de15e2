//! All that one bash's headers declare, as bindgen reads them from the folder in
//! `BASH_INCLUDE_DIR`, or else from `/usr/include/bash`. That includes
//! programmable completion if `pcomplete.h` is there.
//!
//! Unlike the rest of this crate, it holds only for that version and
//! configuration of bash, and its symbols are strong references.

#![allow(
    warnings,
    missing_docs,
    clippy::all,
    clippy::undocumented_unsafe_blocks
)]

include!(concat!(env!("OUT_DIR"), "/generated.rs"));

/// All that the headers of readline and its history declare, from the folder
/// `readline` beside bash's, or else from the system's. Without them it is empty.
pub mod readline {
    include!(concat!(env!("OUT_DIR"), "/readline.rs"));
}
