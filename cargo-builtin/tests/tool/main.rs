//! Runs the tool as a user would, and holds its results against real bashes.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod check;
mod install;
mod new;
mod run;
mod support;
