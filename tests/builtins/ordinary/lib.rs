//! Code that takes the process for its own, as in an ordinary program.

mod descriptors;
mod ending;
mod environment;
mod input;
mod output;
mod signals;
mod waiting;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
