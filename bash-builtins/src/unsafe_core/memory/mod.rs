//! Memory that passes between bash and Rust. Each side frees what it has allocated,
//! because the library may have another allocator than bash.

mod allocator;
mod strings;
mod words;

pub use allocator::Allocator;
pub(super) use allocator::misaligns;
pub(crate) use strings::{BashString, Text, line_in};
pub(super) use words::with_word_list;
pub(crate) use words::{BashWords, Words};
