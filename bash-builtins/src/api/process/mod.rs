//! Child processes and threads that get along with the shell.

mod child;
mod monitor;
mod parallel;

pub use child::Child;
pub use parallel::Worker;
