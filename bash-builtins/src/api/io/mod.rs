//! Input and output that keep in step with the shell's.

pub(crate) mod descriptor;
mod reader;
mod stdout;

pub use reader::Reader;
pub use stdout::Stdout;
