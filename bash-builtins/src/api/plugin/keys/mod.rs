//! Keys that edit the command line. See [`Shell::bind_key`](crate::Shell::bind_key).

mod binding;
mod ending;
mod keymap;
mod line;
mod notation;

pub use keymap::Keymap;
pub use line::Line;
