//! Keys that edit the command line. See [`Shell::bind_key`](crate::Shell::bind_key).

mod after_handler;
mod binding;
mod keymap;
mod line;
mod notation;

pub use keymap::Keymap;
pub use line::Line;
