//! Input and output that keep in step with the shell's.

mod files;
mod lookahead;
mod next_lines;
mod reader;
mod ready;
#[cfg(target_os = "linux")]
mod scratch_pipe;
mod script_fds;
mod stdout;
mod terminal;
mod writer;

pub use reader::Reader;
pub use reader::line_by_line::LineByLine;
pub use ready::Ready;
pub use script_fds::Descriptor;
pub use stdout::Stdout;
pub use writer::Writer;
