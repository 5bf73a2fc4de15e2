//! Builds crates that use the SDK from outside the workspace, and runs them.
//!
//! The tests that need clippy run with `--include-ignored`.

mod downstream {
    mod legacy;
    #[cfg(target_os = "linux")]
    mod linkers;
    mod macros;
    mod profiles;
    mod support;
}
mod scratch;
