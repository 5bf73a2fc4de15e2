//! Keys that edit the command line. See [`Shell::bind_key`](crate::Shell::bind_key).

mod binding;
mod keymap;
mod line;
mod notation;
mod press;
mod table;
mod variables;

pub use keymap::Keymap;
pub use line::Line;
