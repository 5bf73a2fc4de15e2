//! All that one bash's headers declare, as bindgen reads them from the folder in
//! `BASH_INCLUDE_DIR`, or else from `/usr/include/bash`.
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
