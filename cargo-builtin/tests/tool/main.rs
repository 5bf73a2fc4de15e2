//! Runs the tool as a user would, and holds its results against real bashes.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod bashes;
mod check;
mod install;
mod loader;
mod new;
mod package;
mod run;
mod support;
