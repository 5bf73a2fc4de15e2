//! Keys that edit the command line. See [`Shell::bind_key`](crate::Shell::bind_key).

mod binding;
mod line;
mod notation;

pub use line::Line;
