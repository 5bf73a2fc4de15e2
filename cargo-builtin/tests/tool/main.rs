//! Runs the tool as a user would, and holds its results against real bashes.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod bashes;
mod check;
mod deb;
mod install;
mod licences;
mod loader;
mod new;
mod package;
mod run;
mod support;
mod workflow;
mod workspace;
